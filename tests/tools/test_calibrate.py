import pytest

from helpers.checks import Outcome
from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter
from tools.calibrate import Calibration, calibrate
from tools.in_process import Run


def calibration(z_scores):
    """From z-scores of shape (seed, check)."""
    result = Calibration()
    for seed, row in enumerate(z_scores):
        outcomes = [Outcome(f"c{i}", "estimate", True, z=z) for i, z in enumerate(row)]
        result.add(seed, {"1.1": Run([], outcomes, None)})
    return result


def test_sound_error_bars_meet_the_goals(rng):
    result = calibration(rng.normal(size=(20, 300)))
    assert result.missed_goals() == []
    assert len(result.table().splitlines()) == 301


@pytest.mark.parametrize(
    ("shift", "factor", "fault"),
    [(2, 1, "shifted"), (0, 0.2, "error bar too wide"), (0, 3, "error bar too narrow")],
)
def test_one_faulty_check_among_many_is_flagged(shift, factor, fault, rng):
    z = rng.normal(size=(20, 300))
    z[:, 7] = shift + factor * z[:, 7]
    assert calibration(z).missed_goals() == [f"1.1 c7: {fault}"]


@pytest.mark.parametrize("factor", [0.8, 1.2])
def test_a_small_fault_in_every_check_misses_the_coverage(factor, rng):
    assert (
        "coverage"
        in calibration(factor * rng.normal(size=(20, 300))).missed_goals()[-1]
    )


def test_a_failure_is_reported_with_its_seed(tmp_path):
    script = tmp_path / "01_small.py"
    script.write_text(
        "# %% [markdown]\n# ## Exercise 1.1: Seeds\n\n# %%\n"
        "from helpers import check_that, streams\n"
        "check_that('not seed 6', streams.manual_seed() != 6)\n"
    )
    with pytest.raises(
        ManualError, match="missed:\nseed 6, exercise 1.1: .*not seed 6"
    ):
        calibrate([Chapter(script)], [5, 6], tmp_path / "report.txt")
    assert "not seed 6" in (tmp_path / "report.txt").read_text()


def test_correct_runs_that_a_workbook_refuses_miss_the_goal():
    result = Calibration()
    wide = Outcome("rate", "estimate", True, 0.8, 0.76, 0.3, 0.1, answer="rate_1")
    result.add(1, {"2.19": Run([], [wide], None)})
    assert "marked right" in result.missed_goals()[-1]
    assert "1 not marked right" in result.table()
