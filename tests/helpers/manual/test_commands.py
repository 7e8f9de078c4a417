"""Running and rebuilding, on a miniature manual."""

import errno
import html
import json
import os
import re
import signal
import threading
import time
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat.v4 import new_markdown_cell, new_notebook

from helpers.manual import ManualError
from helpers.manual.cli import main
from helpers.manual.commands.lab import copy_notebooks, refill
from helpers.manual.commands.start_page import start_page
from helpers.manual.notebooks import chapters
from helpers.manual.notebooks.chapters import all_chapters, read
from tools.generated.rebuild import refresh

SCRIPT = """\
# %% tags=["setup"]
from helpers import check_value, exercise_rng

# %% [markdown] tags=["problem"]
# ## Exercise 1.3: Sums

# %%
print(exercise_rng("1.3").random())
check_value("the sum", 1 + 1, exact=2)
"""


@pytest.fixture
def chapter(tmp_path, monkeypatch):
    sources = tmp_path / "notebooks"
    sources.mkdir()
    (sources / "01_small.py").write_text(SCRIPT)
    monkeypatch.setattr(chapters, "folder", lambda name: sources)
    monkeypatch.setattr(chapters, "NAMES", ["01_small"])
    monkeypatch.chdir(tmp_path)
    return all_chapters()[0]


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def printed(path):
    return read(path).cells[-1].outputs[0].text


def test_run_writes_copies_with_its_own_kernel_and_seed(chapter, tmp_path, monkeypatch):
    rival = tmp_path / "jupyter" / "kernels" / "python3"
    rival.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "another", "language": "python"}
    (rival / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))

    assert main(["run"]) == 0
    assert main(["run", "01", "--seed", "0", "--out", "other"]) == 0
    first, second = (
        printed(tmp_path / d / "01_small.ipynb") for d in ("build/run", "other")
    )
    assert first != second and "✓ the sum" in first and "✓ the sum" in second
    assert list(chapter.script.parent.iterdir()) == [chapter.script]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ("1 + 2", "CheckFailed: ✗ the sum: 3, exact 2"),
        ("__import__('os')._exit(1)", "the kernel died"),
    ],
)
def test_a_failure_names_chapter_exercise_and_cause(wrong, cause, chapter, capsys):
    edit(chapter.script, "1 + 1", wrong)
    assert main(["run"]) == 1
    assert f"chapter 1, exercise 1.3: {cause}" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["run", "practice"])
@pytest.mark.parametrize("number", ["9", "two", "1,3"])
def test_an_unknown_chapter_gets_one_line(command, number, capsys):
    assert main([command, number]) == 1
    message = f"error: unknown chapter '{number}': choose from 1 to 8\n"
    assert capsys.readouterr() == ("", message)


def test_run_overwrites_neither_the_sources_nor_an_edited_copy(
    chapter, tmp_path, capsys
):
    refresh([chapter])
    assert main(["run", "--out", "notebooks"]) == 1
    copy_notebooks(tmp_path / "mine")
    edit(tmp_path / "mine" / "01_small.ipynb", "Sums", "My sums")
    assert main(["run", "--out", "mine"]) == 1
    assert "has been edited" in capsys.readouterr().err
    assert main(["run", "--out", str(chapter.script)]) == 1  # a file, not a folder


def test_refresh_is_reproducible_and_follows_the_script(chapter):
    refresh([chapter])
    built = chapter.notebook.read_bytes()
    refresh([chapter])
    assert chapter.notebook.read_bytes() == built
    edit(chapter.script, "the sum", "the total")
    refresh([chapter])
    assert "✓ the total" in printed(chapter.notebook)

    built = chapter.notebook.read_bytes()
    edit(chapter.script, "1 + 1", "1 + 2")
    with pytest.raises(ManualError, match="exercise 1.3"):
        refresh([chapter])
    assert chapter.notebook.read_bytes() == built


def test_an_edit_to_the_notebook_alone_is_run_and_never_overwritten(chapter, tmp_path):
    refresh([chapter])
    edit(chapter.notebook, "the sum", "my sum")
    edited = chapter.notebook.read_bytes()
    chapter.script.touch()  # a newer script does not make the edit stale
    with pytest.raises(ManualError, match="jupytext --to py:percent"):
        refresh([chapter])
    assert main(["run"]) == 0
    assert "my sum" in printed(tmp_path / "build" / "run" / "01_small.ipynb")
    assert chapter.notebook.read_bytes() == edited

    edit(chapter.script, "the sum", "my sum")
    refresh([chapter])
    nbformat.validate(read(chapter.notebook))


def test_a_damaged_notebook_is_named_and_kept(chapter):
    chapter.notebook.write_text("<<<<<<< HEAD")
    with pytest.raises(ManualError, match=r"01_small\.ipynb cannot be read"):
        refresh([chapter])
    assert chapter.notebook.read_text() == "<<<<<<< HEAD"


def test_copying_keeps_a_changed_file_and_restores_a_missing_one(tmp_path):
    assert copy_notebooks(tmp_path) == []
    first, second, *_ = sorted(tmp_path.iterdir())
    first.write_text("mine")
    second.unlink()
    assert copy_notebooks(tmp_path) == [first]
    assert first.read_text() == "mine" and second.exists()


def test_a_stranger_among_the_sources_is_not_run(chapter, tmp_path):
    (chapter.script.parent / "01_stranger.py").write_text("print()")
    assert main(["run", "1"]) == 0
    assert [copy.name for copy in tmp_path.glob("build/run/*")] == ["01_small.ipynb"]


def test_a_renamed_chapter_comes_back_from_its_script(chapter, capsys):
    refill(chapter.script.parent)
    assert "make notebooks CHAPTERS=1" in capsys.readouterr().out
    nbformat.validate(read(chapter.notebook))
    edit(chapter.script, "the sum", "the total")
    refresh([chapter])
    assert "✓ the total" in printed(chapter.notebook)


def test_workbooks_are_given_solutions_only_if_they_have_the_folder(tmp_path):
    workbook = tmp_path / "2.19_workbook.ipynb"
    workbook.touch()
    refill(tmp_path)
    assert list(tmp_path.iterdir()) == [workbook]
    (tmp_path / "solutions").mkdir()
    refill(tmp_path)
    assert len(list(tmp_path.glob("solutions/*.ipynb"))) == 8
    assert list(tmp_path.glob("*.ipynb")) == [workbook]


def test_a_module_that_hides_the_helpers_is_pointed_out(tmp_path, capsys):
    (tmp_path / "helpers.py").touch()
    refill(tmp_path)
    assert "helpers.py: it hides" in capsys.readouterr().out


def test_a_pasted_picture_survives_an_edit_to_the_script_and_a_rebuild(chapter):
    edit(chapter.script, "Sums\n", "Sums\n#\n# ![mine](attachment:image.png)\n")
    refresh([chapter])
    notebook, pasted = read(chapter.notebook), {"image.png": {"image/png": "AAAA"}}
    notebook.cells[1].attachments = pasted
    nbformat.write(notebook, chapter.notebook)
    edit(chapter.script, "![mine]", "Look: ![mine]")
    refresh([chapter])
    assert read(chapter.notebook).cells[1].attachments == pasted


@pytest.mark.parametrize("options", [[], ["--no-solutions"]])
def test_a_write_that_fails_leaves_no_file(options, tmp_path, capsys, monkeypatch):
    def half(path, content, write=Path.write_bytes):
        write(path, content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    command = ["practice", "2.19", "--out", str(tmp_path), *options]
    with monkeypatch.context() as full_disk:
        full_disk.setattr(Path, "write_bytes", half)
        assert main(command) == 1
    assert re.search(r"No space.*\.ipynb'", capsys.readouterr().err)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    assert main(command) == 0 and "Kept" not in capsys.readouterr().out


@pytest.mark.parametrize("number", ["1", "1.3"])
def test_ctrl_c_stops_a_running_cell(number, chapter, tmp_path, capsys):
    started, ended = tmp_path / "started", tmp_path / "ended"
    slow = f"open({str(started)!r}, 'w'); __import__('time').sleep(30)"
    edit(chapter.script, "print(", f"{slow}; open({str(ended)!r}, 'w')\nprint(")

    def press():
        while not started.exists():
            time.sleep(0.05)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()
    assert main(["run", number]) == 130
    signal.signal(signal.SIGINT, before)
    assert "Stopping" in capsys.readouterr().out and not ended.exists()


GIVENS = """
# %% tags=["parameters"]
é, r = "é", 0.25  # a comment
y = __import__("numpy").array(
    [1, 2]
)
n = 10

# %%
print("got", r, repr(y), repr(n))
"""


def test_one_exercise_runs_with_other_givens(chapter, tmp_path, capsys):
    chapter.script.write_text(SCRIPT + GIVENS, "utf-8")
    assert main(["run", "1.3", "--set", "r=0.9 y=[3, 4]", "--set", "n = 1e3"]) == 0
    assert "got 0.9 array([3, 4]) 1000\n" in capsys.readouterr().out
    copy = read(tmp_path / "build" / "run" / "exercise_1.3.ipynb")
    assert '"é", 0.9  # a comment' in copy.cells[-2].source


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["1.3", "--set", "rho=1"], "no given 'rho': choose from é, r, y, n"),
        (["1.3", "--set", "r=open('made', 'w')"], "not a Python literal"),
        (["1.3", "--set", "r="], "not a Python literal"),
        (["1.3", "--set", "0.9"], "write NAME=VALUE"),
        (["1", "--set", "r=0.9"], "needs one exercise"),
        (["1.4"], "only odd-numbered"),
    ],
)
def test_a_bad_setting_is_refused_at_once(arguments, cause, chapter, tmp_path, capsys):
    chapter.script.write_text(SCRIPT + GIVENS, "utf-8")
    assert main(["run", *arguments]) == 1 and cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["notebooks"]


def test_the_start_page_keeps_a_readers_text_as_text(tmp_path):
    titles = ["Notes <!-- draft", "a](b) *c* `d` $e$ \\", "\udc80", "Last"]
    for k, title in enumerate(titles):
        notebook = new_notebook(cells=[new_markdown_cell(f"# {title}")])
        (tmp_path / f"{k}_workbook.ipynb").write_text(json.dumps(notebook))
    for name in (b"caf\xe9", b"._0"):
        (tmp_path / os.fsdecode(name + b"_workbook.ipynb")).touch()
    page = MarkdownIt().render(start_page(tmp_path).encode().decode())
    links = re.findall(r'<a href="(.*?)">(.*?)</a>', page)
    shown = [html.unescape(re.sub("</?span>", "", text)) for _, text in links]
    assert shown == [*titles[:2], "?", "Last", "caf?_workbook.ipynb"]
