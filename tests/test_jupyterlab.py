"""A chapter in real JupyterLab, used as a reader uses it."""

import shutil
import sys
from pathlib import Path

import nbformat
from lab_server import lab_server

from helpers.manual.notebooks.chapters import Chapter, inputs, read, select
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.kernel import count_checks

PANEL = "window.jupyterapp?.shell.currentWidget"
CELLS = f"{PANEL}.model.sharedModel"
IDLE = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"


def test_run_all_links_slider_and_pairing(page, tmp_path, monkeypatch):
    (original,) = select(["2"])
    shutil.copy(original.script.with_name("jupytext.toml"), tmp_path)
    chapter = Chapter(Path(shutil.copy(original.script, tmp_path)))
    notebook = read(original.notebook)
    expected, last = count_checks(notebook), exercises(notebook)[-1]
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, chapter.notebook)

    settings = tmp_path / ".settings"
    settings.mkdir()
    exposed = '{"LabApp": {"expose_app_in_browser": true}}'
    (settings / "jupyter_lab_config.json").write_text(exposed)
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", str(settings))

    with lab_server(Path(sys.executable).with_name("mc-solutions"), tmp_path) as server:
        address = f"{server['url']}lab/tree/{chapter.notebook.name}"
        page.goto(f"{address}?token={server['token']}")
        page.wait_for_function(IDLE)
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
        finished = f"{CELLS}.cells.some(c => c.execution_count == {len(code)})"
        page.wait_for_function(f"{finished} && {IDLE}")
        shown = nbformat.reads(page.evaluate(f"{PANEL}.model.toString()"), 4)
        assert count_checks(shown) == expected

        def scroll_to(index):
            page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")

        scroll_to(0)
        page.get_by_role("link", name=f"{last.number}: {last.title}").first.click()
        heading = page.locator("h2", has_text=f"Exercise {last.number}:")
        heading.wait_for()
        page.wait_for_function(
            "h => Math.abs(h.getBoundingClientRect().top - 150) < 100",
            arg=heading.element_handle(),
        )

        scroll_to(next(i for i, c in enumerate(shown.cells) if "explore(" in c.source))
        picture = page.locator("img.widget-image:visible").first
        before = picture.get_attribute("src")
        page.locator(".noUi-handle:visible").first.press("ArrowRight")
        page.wait_for_function(
            "([img, before]) => img.src !== before && img.naturalWidth > 0",
            arg=[picture.element_handle(), before],
        )

        page.evaluate(f"""async () => {{
            {CELLS}.addCell({{cell_type: "markdown", source: "Mine"}});
            await {PANEL}.context.save();
        }}""")
    added = "\n\n# %% [markdown]\n# Mine\n"
    script = original.script.read_text("utf-8").rstrip() + added
    assert chapter.script.read_text("utf-8") == script
    assert inputs(read(chapter.notebook)) == inputs(read(chapter.script))
