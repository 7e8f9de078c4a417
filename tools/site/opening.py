"""The paragraphs of a chapter's first cell."""

import re

from nbformat import NotebookNode

HEAD = re.compile(
    r"^\*\*(To run it|Checks|Givens|Helpers|Notation|Exercises)\.\*\*\s*", re.MULTILINE
)


def opening(notebook: NotebookNode) -> tuple[str, dict[str, str]]:
    """The title with the introduction, and the rest by run-in head."""
    introduction, *rest = map(str.strip, HEAD.split(notebook.cells[0].source))
    return introduction, dict(zip(rest[::2], rest[1::2]))
