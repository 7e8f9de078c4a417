import re
import subprocess
import sys
from pathlib import Path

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


def test_marking_a_number_or_a_formula_needs_numpy_alone():
    script = """if True:
        import sys, numpy
        before = set(sys.modules)
        from helpers import *
        mark("2.19", "rate_1", sample_mean([0.1, 0.2, 0.3]))
        mark("5.11", "update", abs)
        print(*set(sys.modules) - before, file=sys.stderr)
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True
    )
    loaded = {name.partition(".")[0] for name in done.stderr.decode().split()}
    loaded = {name for name in loaded if "cython" not in name}  # from numpy.random
    assert loaded - sys.stdlib_module_names == {"helpers", "numpy"}


def test_the_package_holds_nothing_of_the_maintainers():
    for path in Path(helpers.__file__).parent.rglob("*.py"):
        assert not re.search(r"^\s*(from|import) tools", path.read_text("utf-8"), re.M)
    assert all(hasattr(helpers, name) for name in helpers.__all__)
