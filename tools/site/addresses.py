"""Where things are on the site, and where they were when a chapter was one page."""

import re

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import HEADING, Exercise, exercises

LINK = re.compile(
    r"\]\((?:\.\./notebooks/)?(?:(?P<chapter>\d\d_\w+)\.ipynb)?"
    r"(?:#(?P<anchor>[A-Z][^()\s]*))?\)"  # Jupyter's anchors keep their capitals
)
EXERCISE_ANCHOR = re.compile(r"Exercise-(\d+\.\d+)")


def page_of(number: str) -> str:
    return f"exercise-{number.replace('.', '-')}"


def anchor_of(heading: str) -> str:
    """The anchor that Sphinx gives a heading."""
    words = re.findall("[a-z0-9]+", heading.encode("ascii", "ignore").decode().lower())
    return "-".join(words).lstrip("-0123456789")


def heading_anchors(heading: str) -> list[str]:
    """A heading has a second anchor too, in GitHub's manner."""
    return [
        anchor_of(heading),
        re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")),
    ]


def relink(text: str, chapter: str = "") -> str:
    """Point links to notebooks at the site. `text` is from `chapter`, if any."""

    def on_the_site(link: re.Match) -> str:
        name, anchor = link["chapter"] or chapter, link["anchor"] or ""
        if exercise := EXERCISE_ANCHOR.match(anchor):
            return f"]({page_of(exercise[1])}.md)"
        if not name:
            return link[0]
        is_section = anchor and not anchor.startswith("Chapter-")
        return f"]({anchor_of(anchor) if is_section else name}.md)"

    return LINK.sub(on_the_site, text)


def sections(notebook: NotebookNode) -> dict[str, list[NotebookNode]]:
    """The chapter's sections that are not exercises, by the name of their page."""
    found: dict[str, list[NotebookNode]] = {}
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            cells = []
            if not HEADING.match(cell.source):
                found[anchor_of(cell.source.partition("\n")[0])] = cells
        cells.append(cell)
    return found


def chapter_anchors(exercise: Exercise) -> list[str]:
    """The anchors on a chapter's page that lead to the exercise."""
    heading = f"Exercise {exercise.number}: {exercise.title}"
    return [page_of(exercise.number), *heading_anchors(heading)]


def notes_on(exercise: Exercise) -> list[NotebookNode]:
    return exercise.tagged("misprint") + exercise.tagged("erratum")


def moved(notebooks: dict[str, NotebookNode]) -> dict[str, dict[str, str]]:
    """For a page and an anchor on it, the page to which a reader is sent on."""
    onward: dict[str, dict[str, str]] = {"errata": {}}
    for name, notebook in notebooks.items():
        onward[name] = {section: section for section in sections(notebook)}
        for exercise in exercises(notebook):
            page = page_of(exercise.number)
            onward[name] |= dict.fromkeys(chapter_anchors(exercise), page)
            if not notes_on(exercise):  # a link may outlive an erratum
                anchors = heading_anchors(f"{exercise.number}: {exercise.title}")
                onward["errata"] |= dict.fromkeys(anchors, page)
    return onward
