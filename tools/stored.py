"""The committed notebooks and their outputs, as the site and the book take them."""

from urllib.parse import quote

from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, read


def read_stored(chapter: Chapter) -> NotebookNode:
    """Pasted pictures go into the text, and outputs that are only for Jupyter go."""
    notebook = read(chapter.notebook)
    for cell in notebook.cells:
        for name, bundle in cell.pop("attachments", {}).items():
            kind, content = next(iter(bundle.items()))
            address = f"data:{kind};base64,{''.join(content.split())}"
            for written in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{written}", address)
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                raise ManualError(
                    f"{chapter.notebook.name} stores an error ({output.ename}: "
                    f"{output.evalue}). Run: make notebooks CHAPTERS={chapter.number}"
                )
        if "outputs" in cell:
            cell.outputs = [o for o in cell.outputs if is_picture(o) or text_of(o)]
    return notebook


def is_picture(output: NotebookNode) -> bool:
    return "image/png" in output.get("data", {})


def text_of(output: NotebookNode) -> str:
    """What was printed or displayed. For a picture, it is the description."""
    return output.get("text") or output.get("data", {}).get("text/plain", "")
