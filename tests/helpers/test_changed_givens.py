"""The checks are as strict as ever with the book's givens, and fair with others."""

import json
from contextlib import nullcontext

import numpy as np
import pytest

from helpers import (
    CheckFailed,
    applies,
    check,
    check_function,
    check_law,
    note_givens,
    proportion,
    require,
)
from helpers.checks import givens

BOOK = {"9.1": {"n": 100, "r": 0.5, "y": [1, 2]}, "9.1 extra": {"k": 3}}


@pytest.fixture
def given(tmp_path, monkeypatch):
    monkeypatch.setattr(givens, "BOOK", tmp_path / "givens.json")
    monkeypatch.setattr(givens, "changed", [])
    givens.BOOK.write_text(json.dumps(BOOK))

    def run_cell(extra=False, **changes):
        names = BOOK["9.1"] | {"y": np.array([1, 2]), "k": 3} | changes
        exec(f"note_givens('9.1', extra={extra})", names | {"note_givens": note_givens})

    return run_cell


@pytest.mark.parametrize(
    "short",
    [
        lambda: check("rare", proportion(0, 100), exact=0.001),
        lambda: check("skewed", proportion(1, 100), exact=0.07),
        lambda: check_law("few", np.linspace(0, 1, 10), lambda x: x),
        lambda: applies("a condition", when=False, why="the run is too short to judge"),
    ],
)
def test_a_short_run_is_excused_only_with_changed_givens(short, given, capsys):
    given(n=10)
    short()
    assert capsys.readouterr().out.endswith("the run is too short to judge\n")
    given()
    with pytest.raises(CheckFailed):
        short()


def test_a_long_run_that_is_wrong_still_fails(given):
    given(r=0.9)
    with pytest.raises(CheckFailed):
        check("wrong", proportion(300, 1000), exact=0.5)


def test_a_finding_needs_the_books_givens(given, capsys):
    given()
    assert applies("the finding") and capsys.readouterr().out == ""
    given(y=np.array([1, 2, 3]))
    given(extra=True, k=4)
    assert not applies("the finding") and applies("a formula", when=True)
    assert (
        "○ the finding: does not apply, as you changed y, k" in capsys.readouterr().out
    )
    given(extra=True)
    assert givens.changed == ["y"]


@pytest.mark.parametrize(
    "change",
    [{"n": 1e4 + 0.5}, {"n": -1}, {"r": np.nan}, {"r": "a"}, {"y": 3}, {"y": []}],
)
def test_a_given_of_another_kind_is_refused_by_name(change, given):
    with pytest.raises(ValueError, match=f"^{[*change][0]} must"):
        given(**change)


def test_a_rule_must_hold_for_every_entry():
    require(np.array([1, 2]) > 0, "y must be positive")
    with pytest.raises(ValueError, match="y must be positive"):
        require(np.array([1, -2]) > 0, "y must be positive")


@pytest.mark.parametrize(
    ("function", "up_to", "passes"),
    [
        (lambda x: x * x, None, True),
        (lambda x: 2 * x * x, None, False),
        (lambda x: 2 * x * x, "factor", True),
        (lambda x: -x * x, "factor", False),
        (lambda x: x * x + 1, "term", True),
        (lambda x: x * x + 1, "factor", False),
        (lambda x: np.nan, None, False),
        (lambda x: (x * x, 1), None, False),
    ],
)
def test_a_formula_is_checked_at_its_points(function, up_to, passes):
    with nullcontext() if passes else pytest.raises(CheckFailed):
        check_function("f", function, exact=np.square, at={"x": [0, 2, 3]}, up_to=up_to)
