"""Markdown with calls to the functions of `template.typ` in it."""

import json
import re
from collections.abc import Sequence

ENDING = 900  # characters, which fill about a quarter of a page


def join(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def literal(value: str | Sequence) -> str:
    """A string, or nested lists of strings, as Typst writes them."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return "(" + "".join(f"{literal(item)}, " for item in value) + ")"


def _raw(typst: str) -> str:
    return f"```{{=typst}}\n{typst}\n```"


def call(function: str, *arguments: str | Sequence) -> str:
    return _raw(f"#{function}({', '.join(map(literal, arguments))})")


def within(function: str, *blocks: str) -> str:
    """Markdown `blocks`, as the body of a function."""
    return join(_raw(f"#{function}["), *blocks, _raw("]"))


def join_chapter(blocks: Sequence[str]) -> str:
    """The last blocks stay together, so that no page holds just a line or two."""
    *body, ending = filter(None, blocks)
    while body and len(ending) < ENDING:
        ending = join(body.pop(), ending)
        if "#picture(" in ending:
            break
    return join(*body, within("ending", ending))


def label(heading: str) -> str:
    """What `filter.lua` makes of a link to this heading, or to this notebook."""
    return re.sub(r"[^A-Za-z0-9]+", "-", heading)
