"""Where pandoc would not set a formula as Jupyter does."""

import re

# A formula, in Markdown or in Typst. The template's calls, fences, code and escapes are
# matched only to be passed over.
SPAN = re.compile(
    r'^#[a-z-]+\("[^\n]*|^```[^\n]*|`[^`]*`|\\.'
    r"|(?P<formula>(?P<dollars>\$\$?)(?:\\.|[^$\\])+(?P=dollars))",
    re.MULTILINE | re.DOTALL,
)
BIG = r"#scale\(x: (\d+)%, y: \d+%\)\[{}\]"
MENDS = {
    # Pandoc rounds \! and \; to whole ems. Typst leaves no gap for \! to close.
    r"#h\(-1em\)": "",
    r"#h\(0em\)": "thick",
    # Typst puts spaces around words by itself.
    r'upright\(" *([^"]*[^" ]) *"\)': r'upright("\1")',
    # \bigl( and its kind are taller letters, and not enlarged pictures.
    BIG.format(r"\\?([(\[{])"): r'class("opening", big(\\\2, #\1))',
    BIG.format(r"\\?([)\]}])"): r'class("closing", big(\\\2, #\1))',
    BIG.format(r"(\\[|/])"): r"big(\2, #\1)",
    # The bars of |x| and of a norm are not relations, with space around them.
    r"\\\|": r'class("normal", \|)',
    r"\bparallel\b": 'class("normal", bar.v.double)',
    # Neither an operator nor a name stands off from its bracket.
    r'(?<!upright\()(?<!class\()"([A-Za-z]+)"': r'op("\1")',
    r'(upright\("\w+"\)) (?=\\[(\[])': r"\1",
}


def unwrap_formulas(markdown: str) -> str:
    """Put each on one line, or a line of TeX that starts with + would start a list."""
    return SPAN.sub(
        lambda s: s[0].replace("\n", " ") if s["formula"] else s[0], markdown
    )


def _mend(found: re.Match[str]) -> str:
    text = found[0]
    if found["formula"]:
        for pattern, replacement in MENDS.items():
            text = re.sub(pattern, replacement, text)
    return text


def mend_formulas(typst: str) -> str:
    return SPAN.sub(_mend, typst)
