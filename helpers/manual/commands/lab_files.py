"""The files as JupyterLab sees them: the chapters paired, and a start page."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from jupytext import AsyncTextFileContentsManager
from jupytext.config import JupytextConfiguration
from nbformat import NotebookNode
from nbformat.v4.rwbase import rejoin_lines

from helpers.manual import ManualError
from helpers.manual.commands.start_page import START_PAGE, start_page
from helpers.manual.notebooks.chapters import Chapter, all_chapters, read
from helpers.manual.notebooks.pairing import open_pair, save_script
from helpers.manual.notebooks.safe_writes import replace

Model = dict[str, Any]


def _on_disk(chapter: Chapter) -> NotebookNode | None:
    with suppress(ManualError):
        return read(chapter.notebook)
    return None


def _keep_kernel_details(notebook: NotebookNode, replaced: NotebookNode) -> None:
    """JupyterLab adds its own on opening, so merely to read would block a git pull."""
    new, old = notebook.metadata, replaced.metadata
    if new.get("kernelspec", {}).get("name") == old.get("kernelspec", {}).get("name"):
        new.update({k: old[k] for k in ("kernelspec", "language_info") if k in old})


class LabFiles(AsyncTextFileContentsManager):
    """Jupytext's own pairing takes in a whole folder, and goes by file times."""

    def _chapter(self, path: str) -> Chapter | None:
        """The chapter whose own notebook this is. A copy of it has none."""
        file = Path(self._get_os_path(path.strip("/"))).resolve()
        return next((c for c in all_chapters() if c.notebook.resolve() == file), None)

    async def get_config(self, path: str, use_cache: bool = False) -> object:
        """A reader's settings for jupytext are for their own notebooks."""
        if self._chapter(f"{path.rpartition('.')[0]}.ipynb"):
            return JupytextConfiguration()
        return await super().get_config(path, use_cache)

    async def get(
        self, path: str, content: bool = True, *args: object, **options: object
    ) -> Model:
        if (
            path.strip("/") == START_PAGE
            and not Path(self.root_dir, START_PAGE).exists()
        ):
            return await self._start_page(content)
        model = await super().get(path, content, *args, **options)
        if content and model["type"] == "notebook" and (chapter := self._chapter(path)):
            open_pair(chapter, model["content"])
        return model

    async def save(self, model: Model, path: str = "") -> Model:
        is_notebook = model.get("type") == "notebook" and "content" in model
        if is_notebook and (chapter := self._chapter(path)):
            # Unlike to_notebook, this keeps the marks of trust, which signing needs.
            notebook = rejoin_lines(nbformat.from_dict(model["content"]))
            replaced = _on_disk(chapter)
            save_script(chapter, notebook, replaced)
            if replaced:
                _keep_kernel_details(notebook, replaced)
            model = model | {"content": notebook}
        return await super().save(model, path)

    async def restore_checkpoint(self, checkpoint_id: str, path: str) -> None:
        """Revert the script too, or its edits would come straight back."""
        chapter = self._chapter(path)
        replaced = _on_disk(chapter) if chapter else None
        await super().restore_checkpoint(checkpoint_id, path)
        if chapter and chapter.script.exists() and (notebook := _on_disk(chapter)):
            kept = f".ipynb_checkpoints/{chapter.name}-before-revert.py"
            replace(chapter.script.parent / kept, chapter.script.read_bytes())
            self.mark_trusted_cells(notebook, path)
            save_script(chapter, notebook, replaced)
            await super().save({"type": "notebook", "content": notebook}, path)

    async def _start_page(self, content: bool) -> Model:
        """It is made when asked for, so it is always current and leaves no file."""
        folder = await super().get("", content=False)
        return folder | {
            "name": START_PAGE,
            "path": START_PAGE,
            "type": "file",
            "writable": False,
            "mimetype": "text/markdown",
            "format": "text" if content else None,
            "content": start_page(Path(self.root_dir)) if content else None,
            "hash": START_PAGE,  # the API wants one, to guard a save
            "hash_algorithm": self.hash_algorithm,
        }
