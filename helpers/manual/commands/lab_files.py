"""The files as JupyterLab sees them: the chapters paired, and a start page."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.commands.start_page import START_PAGE, start_page
from helpers.manual.notebooks.chapters import Chapter, all_chapters, read
from helpers.manual.notebooks.pairing import open_pair, save_script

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


class LabFiles(AsyncLargeFileManager):
    """Jupytext's own pairing takes in a whole folder, and goes by file times."""

    def _chapter(self, path: str) -> Chapter | None:
        """The chapter whose own notebook this is. A copy of it has none."""
        file = Path(self._get_os_path(path.strip("/"))).resolve()
        return next((c for c in all_chapters() if c.notebook.resolve() == file), None)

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
            notebook = nbformat.v4.to_notebook(model["content"])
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
            kept = chapter.script.with_name(".ipynb_checkpoints")
            kept.mkdir(exist_ok=True)
            shutil.copy(chapter.script, kept / f"{chapter.name}-before-revert.py")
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
