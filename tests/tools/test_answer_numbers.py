"""The reader of Answers, which `test_second_seed.py` applies to every exercise."""

import pytest

from helpers.checks import Outcome
from tools.in_process import Run
from tools.quoted import computed, untied


@pytest.mark.parametrize(
    ("answer", "loose"),
    [
        (r"At $x = 4$ it is 3.435, or $3.44$, by $x^2/2 + \frac{3}{5} y$.", []),
        (r"It is $2.68 \times 10^7$, or 27 million, and 14% of $7/144$.", []),
        ("See [Exercise 3.5](#Exercise-3.5:-A) and Example 7.6.", []),
        ("It is 3.436, or -3.435.", ["3.436", "-3.435"]),
        (r"It is $n = 2.68 \times 10^6$, or $v = 5$.", [r"2.68 \times 10^6", "5"]),
        ("There are 43 of them, and $p = 7/145$.", ["43", "7/145"]),
        ("It is 0.77, or 0.52, or 9.1.", ["0.77", "0.52", "9.1"]),
    ],
)
def test_only_given_and_exact_values_tie_a_number(answer, loose):
    exact = "n 2.677e+07, share 14.2%, [0.04861]\n0.52 ± 0.01\n✓ at 9.1\n"
    first = Run(
        [f"{exact}run 0.77\n"], [Outcome("δ", "value", True, exact=3.43506)], None
    )
    found = computed(first, Run([f"{exact}run 0.78\n"], [], None))
    assert untied(answer, ["Let $x = 4$."], found) == loose
