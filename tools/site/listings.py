"""The pages that gather from every exercise: the index by method, and the errata."""

from collections import defaultdict
from collections.abc import Iterable

from nbformat import NotebookNode

from helpers.manual.notebooks.exercises import Exercise, exercises, tags, title
from tools.generated.errata import OPENING
from tools.methods import METHODS
from tools.site.addresses import notes_on, page_of, relink
from tools.site.markup import join


def methods_of(exercise: Exercise) -> list[str]:
    keys = (tag.partition("method:")[2] for tag in tags(exercise.cells[0]))
    return [METHODS[key] for key in keys if key]


def methods_page(notebooks: Iterable[NotebookNode]) -> str:
    entries = defaultdict(list)
    for exercise in (e for notebook in notebooks for e in exercises(notebook)):
        link = f"- [{exercise.number}: {exercise.title}]({page_of(exercise.number)}.md)"
        for name in methods_of(exercise):
            entries[name].append(link)
    lists = (join(f"## {name}", "\n".join(entries[name])) for name in sorted(entries))
    return join("# Index by method", *lists)


def errata_page(notebooks: Iterable[NotebookNode]) -> str:
    blocks = [OPENING]
    for notebook in notebooks:
        blocks.append(f"## {title(notebook)}")
        for exercise in filter(notes_on, exercises(notebook)):
            kind = "erratum" if exercise.tagged("erratum") else "misprint"
            address = f"{page_of(exercise.number)}.html#{kind}"
            heading = f"{exercise.number}: {exercise.title}"
            blocks.append(f'### <a href="{address}">{heading}</a>')
            blocks += [relink(note.source) for note in notes_on(exercise)]
    return join(*blocks)
