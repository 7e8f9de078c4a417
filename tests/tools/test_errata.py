"""The errata page, as GitHub reads it."""

import re

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import tagged
from tools.generated.errata import errata, for_github


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (r"if $x^* \in \{0\}$, so", r"if $`x^* \in \{0\}`$, so"),
        ("$a\n  + b$ and $c$", "$`a + b`$ and $`c`$"),
        ("Thus\n$$\na\\,b\n$$\nholds.", "Thus\n\n```math\na\\,b\n```\n\nholds."),
        (r"$\operatorname{cov}(x)$", r"$`\mathop{\mathrm{cov}}\nolimits (x)`$"),
        (r"$\operatorname*{arg\,max}_x$", r"$`\mathop{\mathrm{arg\,max}}_x`$"),
        (r"`a$b` and `c$d` cost \$1, $n$", r"`a$b` and `c$d` cost \$1, $`n`$"),
    ],
)
def test_formulas_take_the_forms_that_github_leaves_alone(source, expected):
    assert for_github(source) == expected


def test_the_page_has_every_note_and_no_tex_that_github_mangles():
    page = errata(all_chapters())
    cells = [cell for c in all_chapters() for cell in read(c.script).cells]
    assert page.count("**The 2010 manual.**") == len(tagged(cells, "erratum")) > 0
    assert page.count("**Misprint in the book.**") == len(tagged(cells, "misprint")) > 0
    assert r"\operatorname" not in page
    prose = re.sub(r"(?s:```math\n.*?\n```)|\$`[^`\n]+`\$|`[^`]+`", "", page)
    assert not re.findall(r".*[$\\].*", prose)
