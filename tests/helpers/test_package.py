import subprocess
import sys

import pytest

import helpers
from helpers import exercise_rng


def test_streams_restart_and_differ_by_exercise_and_seed(monkeypatch):
    first = [
        exercise_rng(number).random() for number in ("1.11", "1.11", "11.1", "1.1")
    ]
    assert first[0] == first[1] and len(set(first)) == 3
    monkeypatch.setenv("MC_SOLUTIONS_SEED", "0")
    assert exercise_rng("1.11").random() not in first
    monkeypatch.setenv("MC_SOLUTIONS_SEED", "-1")
    with pytest.raises(ValueError, match="MC_SOLUTIONS_SEED"):
        exercise_rng("1.11")


def test_importing_helpers_loads_no_build_code():
    script = "import sys, helpers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"helpers.manual", "nbformat", "pandas", "ipywidgets"} & set(loaded)
    assert all(hasattr(helpers, name) for name in helpers.__all__)
