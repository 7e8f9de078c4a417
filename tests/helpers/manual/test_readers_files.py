"""What a reader does in notebooks/, with JupyterLab, an editor and git.

The server is the real one, and the requests are those that its page sends.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import Chapter, all_chapters, inputs, read
from helpers.manual.notebooks.pairing import NOTICE, latest_source
from helpers.manual.notebooks.safe_writes import save_built
from tests.lab_server import MC_SOLUTIONS, copy_of_clone, lab_server
from tools import ROOT

SCRIPT = """\
# %% [markdown]
# # Small

# %% jupyter={"source_hidden": true} tags=["shared"]
def one() -> int:
    return 1


# %% [markdown] jp-MarkdownHeadingCollapsed=true tags=["further"]
# ### Going further

# %%
print("first")

# %%
print("second")
"""


class Lab:
    def __init__(self, server, folder):
        self.server, self.folder = server, folder

    def ask(self, method, path, body=None):
        request = urllib.request.Request(
            f"{self.server['url']}api/contents/{path}",
            body and json.dumps(body).encode(),
            {"Authorization": f"token {self.server['token']}"},
            method=method,
        )
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return json.loads(opener.open(request).read() or "null")

    def open(self, file):
        model = self.ask("GET", f"{file.name}?type=notebook&hash=1")
        assert "message" not in model  # JupyterLab shows it as a validation error
        return nbformat.from_dict(model["content"])

    def save(self, notebook, file):
        self.ask("PUT", file.name, {"type": "notebook", "content": notebook})


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("clone")
    # A test puts the reader's global settings for jupytext there.
    env = copy_of_clone(root) | {"XDG_CONFIG_HOME": str(root)}
    with lab_server(MC_SOLUTIONS, root / "notebooks", env=env) as running:
        yield Lab(running, root / "notebooks")


@pytest.fixture
def lab(server):
    for file in server.folder.iterdir():
        shutil.rmtree(file) if file.is_dir() else file.unlink()
    return server


@pytest.fixture
def chapter(lab):
    """A small pair, as `make notebooks` leaves it, in the place of chapter 1."""
    chapter = Chapter(lab.folder / all_chapters()[0].script.name)
    chapter.script.write_text(SCRIPT)
    notebook = read(chapter.script)
    notebook.metadata = {}
    for cell in notebook.cells[-2:]:
        cell.outputs = [nbformat.v4.new_output("stream", text="stored")]
    save_built(notebook, chapter.notebook)
    return chapter


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def last_two(notebook):
    return [cell.source.split('"')[1] for cell in notebook.cells[-2:]]


@pytest.mark.parametrize("original", all_chapters(), ids=lambda c: f"ch{c.number}")
def test_a_chapter_opens_whatever_the_times_and_saves_only_edits(original, lab):
    chapter = Chapter(Path(shutil.copy(original.script, lab.folder)))
    shutil.copy(original.notebook, lab.folder)
    for older in (chapter.script, chapter.notebook):
        chapter.script.touch()
        os.utime(older, (0, 1e9))
        notebook = lab.open(chapter.notebook)
        assert inputs(notebook) == inputs(read(original.script))
    notebook.cells.insert(1, new_markdown_cell("Mine"))
    lab.save(notebook, chapter.notebook)
    added = chapter.script.read_text("utf-8").split("# %% [markdown]\n# Mine\n\n")
    assert len(added) == 2 and "".join(added) == original.script.read_text("utf-8")


def test_saving_without_an_edit_changes_no_byte(lab, chapter):
    built = chapter.notebook.read_bytes()
    lab.save(lab.open(chapter.notebook), chapter.notebook)
    assert (chapter.notebook.read_bytes(), chapter.script.read_text()) == (
        built,
        SCRIPT,
    )


def test_a_notebook_never_touches_a_module_of_its_name(lab, chapter):
    modules = [lab.folder / name for name in ("gibbs.py", "slice.py", "02_copy.py")]
    for module in modules:
        module.write_text("MINE = 1")
    lab.save(new_notebook(cells=[new_code_cell("1")]), lab.folder / "gibbs.ipynb")
    lab.ask("PATCH", "gibbs.ipynb", {"path": "slice.ipynb"})
    assert lab.open(lab.folder / "slice.ipynb").cells[0].source == "1"
    lab.ask("DELETE", "slice.ipynb")
    lab.save(lab.open(chapter.notebook), lab.folder / "02_copy.ipynb")
    assert [module.read_text() for module in modules] == ["MINE = 1"] * 3


def test_a_duplicate_or_a_renamed_chapter_is_not_paired(lab, chapter):
    duplicate = lab.ask("POST", "", {"copy_from": chapter.notebook.name})["name"]
    lab.ask("PATCH", chapter.notebook.name, {"path": "mine.ipynb"})
    for file in (lab.folder / duplicate, lab.folder / "mine.ipynb"):
        notebook = lab.open(file)
        notebook.cells[-1].source = "changed"
        lab.save(notebook, file)
    assert list(lab.folder.glob("*.py")) == [chapter.script]
    assert chapter.script.read_text() == SCRIPT


def test_another_notebook_saved_under_a_chapters_name_spares_the_script(lab, chapter):
    lab.save(new_notebook(cells=[new_code_cell("mine")]), chapter.notebook)
    assert lab.open(chapter.notebook).cells[-1].source == "mine"
    assert chapter.script.read_text() == SCRIPT


def test_unfolding_stays_in_the_readers_notebook(lab, chapter):
    notebook = lab.open(chapter.notebook)
    del notebook.cells[1].metadata["jupyter"]
    del notebook.cells[2].metadata["jp-MarkdownHeadingCollapsed"]
    lab.save(notebook, chapter.notebook)
    assert chapter.script.read_text() == SCRIPT
    notebook = lab.open(chapter.notebook)
    assert "jp-MarkdownHeadingCollapsed" not in notebook.cells[2].metadata
    notebook.cells[2].source += " still"
    lab.save(notebook, chapter.notebook)
    assert chapter.script.read_text() == SCRIPT.replace("g further", "g further still")


def test_edits_can_alternate_between_jupyterlab_and_an_editor(lab, chapter):
    notebook = lab.open(chapter.notebook)
    for word in ("once", "twice"):  # a script cannot hold such a cell as it is
        notebook.cells[-1].source = f'print("{word}")\n\n'
        notebook.cells[0].source = "# Small\n%% [markdown]"
        lab.save(notebook, chapter.notebook)
    assert inputs(lab.open(chapter.notebook)) == inputs(notebook)
    edit(chapter.script, "twice", "by editor")
    os.utime(chapter.script, (0, 1e9))
    notebook = lab.open(chapter.notebook)
    assert last_two(notebook) == ["first", "by editor"]
    assert [len(cell.outputs) for cell in notebook.cells[-2:]] == [1, 0]
    notebook.cells[-2].source = 'print("again")'
    lab.save(notebook, chapter.notebook)
    assert last_two(read(chapter.script)) == ["again", "by editor"]


def test_an_edit_made_in_another_program_reaches_the_script(lab, chapter):
    edit(chapter.notebook, "second", "elsewhere")
    chapter.script.touch()
    lab.save(lab.open(chapter.notebook), chapter.notebook)
    assert chapter.script.read_text() == SCRIPT.replace("second", "elsewhere")


def test_an_autosave_does_not_undo_an_edit_to_the_script(lab, chapter):
    notebook = lab.open(chapter.notebook)
    notebook.cells[-2].source = 'print("lab")'
    lab.save(notebook, chapter.notebook)
    edit(chapter.script, "second", "editor")
    lab.save(notebook, chapter.notebook)
    reopened = lab.open(chapter.notebook)
    assert last_two(reopened) == ["lab", "editor"] and reopened.cells[0].id != NOTICE


def test_a_conflict_opens_says_so_and_keeps_both_sides(lab, chapter):
    notebook = lab.open(chapter.notebook)
    edit(chapter.script, "first", "editor")
    notebook.cells[-1].source = 'print("lab")'
    for _ in range(2):
        lab.save(notebook, chapter.notebook)
        notebook = lab.open(chapter.notebook)
        assert "different edits" in notebook.cells[0].source
    assert last_two(read(chapter.script)) == ["editor", "second"]
    assert last_two(notebook) == ["first", "lab"]
    assert "different edits" not in chapter.notebook.read_text()

    with pytest.raises(ManualError, match="edits that its script lacks") as refusal:
        latest_source(chapter)
    (remedy,) = (line for line in str(refusal.value).splitlines() if "--to" in line)
    command = [sys.executable, "-m", "jupytext", *shlex.split(remedy)[1:]]
    subprocess.run(command, check=True)
    assert chapter.script.read_text() == SCRIPT.replace("second", "lab")
    assert lab.open(chapter.notebook).cells[0].id != NOTICE


@pytest.mark.parametrize("restored", ["script", "notebook"])
def test_restoring_one_file_with_git_drops_no_edit(restored, lab, chapter):
    file = getattr(chapter, restored)
    committed = file.read_bytes()
    notebook = lab.open(chapter.notebook)
    notebook.cells[-1].source = 'print("mine")'
    lab.save(notebook, chapter.notebook)
    file.write_bytes(committed)
    assert last_two(lab.open(chapter.notebook)) == ["first", "mine"]
    assert last_two(latest_source(chapter)) == ["first", "mine"]


def test_reverting_to_a_checkpoint_reverts_the_pair(lab, chapter):
    notebook = lab.open(chapter.notebook)
    checkpoints = f"{chapter.notebook.name}/checkpoints"
    checkpoint = lab.ask("POST", checkpoints)["id"]
    notebook.cells[-1].source = 'print("oops")'
    lab.save(notebook, chapter.notebook)
    lab.ask("POST", f"{checkpoints}/{checkpoint}")
    assert last_two(lab.open(chapter.notebook)) == ["first", "second"]
    assert chapter.script.read_text() == SCRIPT
    (kept,) = lab.folder.glob(".ipynb_checkpoints/*-before-revert.py")
    assert "oops" in kept.read_text()


@pytest.mark.parametrize(
    "damage", [Path.unlink, lambda path: path.write_bytes(b"\xff")]
)
def test_a_chapter_opens_and_saves_without_its_script(damage, lab, chapter):
    damage(chapter.script)
    notebook = lab.open(chapter.notebook)
    notebook.cells[-1].source = 'print("mine")'
    lab.save(notebook, chapter.notebook)
    assert last_two(read(chapter.notebook)) == ["first", "mine"]
    assert not chapter.script.exists() or chapter.script.read_bytes() == b"\xff"


def test_the_start_page_lists_what_is_there_and_leaves_no_file(lab, chapter):
    (lab.folder / "02_broken_workbook.ipynb").write_text("<<<<<<< HEAD")
    (lab.folder / "02_scratch.ipynb").write_text("{}")
    page = lab.ask("GET", "start-here.md?type=file&hash=1")["content"]
    assert f"[Small]({chapter.notebook.name})" in page and "scratch" not in page
    assert "(02_broken_workbook.ipynb)" in page
    assert not (lab.folder / "start-here.md").exists()
    (lab.folder / "start-here.md").write_text("mine")
    assert lab.ask("GET", "start-here.md?type=file")["content"] == "mine"


def test_nothing_that_a_reader_adds_becomes_the_manual(tmp_path):
    env = copy_of_clone(tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    added = ["02_scratch.py", "02_scratch.ipynb", "09_mine.py", "conftest.py"]
    for name in added:
        (tmp_path / "notebooks" / name).write_text("raise SystemExit")

    def python(*arguments):
        command = [sys.executable, "-m", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True)

    listed = [f"notebooks/{chapter.notebook.name}" for chapter in all_chapters()]
    assert python("helpers.manual", "list").split() == listed
    python("hatchling", "build", "-t", "wheel")
    names = zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))).namelist()
    packed = {Path(n).name for n in names if n.startswith("helpers/notebooks/")}
    assert packed == {f.name for c in all_chapters() for f in (c.script, c.notebook)}


def test_a_readers_jupytext_settings_are_for_their_own_notebooks(lab, chapter):
    settings = lab.folder.with_name("jupytext.toml")
    settings.write_text('formats = "ipynb,py:percent"')
    try:
        os.utime(chapter.script, (0, 1e9))
        notebook = lab.open(chapter.notebook)
        notebook.cells[-1].source = 'print("mine")'
        lab.save(notebook, chapter.notebook)
        lab.save(new_notebook(cells=[new_code_cell("1")]), lab.folder / "own.ipynb")
    finally:
        settings.unlink()
        lab.open(lab.folder / "own.ipynb")
    assert chapter.script.read_text() == SCRIPT.replace("second", "mine")
    assert (lab.folder / "own.py").exists()


def test_a_save_that_fails_after_the_script_leaves_no_conflict(lab, chapter):
    notebook, built = lab.open(chapter.notebook), chapter.notebook.read_bytes()
    notebook.cells[-1].source = 'print("once")'
    lab.save(notebook, chapter.notebook)
    chapter.notebook.write_bytes(built)  # as Jupyter leaves it when the disk is full
    notebook.cells[-1].source = 'print("twice")'
    lab.save(notebook, chapter.notebook)
    assert lab.open(chapter.notebook).cells[0].id != NOTICE
    assert last_two(read(chapter.script)) == ["first", "twice"]


def test_outputs_that_the_reader_made_are_trusted_on_reopening(lab, chapter):
    notebook = lab.open(chapter.notebook)
    table = nbformat.v4.new_output("display_data", {"text/html": "<b>mine</b>"})
    notebook.cells[-1].outputs = [table]
    for trusted in (False, True):
        notebook.cells[-1].metadata.trusted = trusted
        lab.save(notebook, chapter.notebook)
        assert lab.open(chapter.notebook).cells[-1].metadata.trusted == trusted
    assert chapter.script.read_text() == SCRIPT
