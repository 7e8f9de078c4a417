"""The live site, on the real Pyodide with NumPy. The other libraries run natively."""

import json
import os
import re
import shutil
import subprocess
import sys
import venv

import pytest

from helpers.manual.notebooks.chapters import all_chapters, read
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.kernel import count_checks
from tools.live.build import live_address
from tools.live.check import PANEL, check_live, fault, run_all
from tools.live.runtime import closure
from tools.site.downloads import one_workbook, standalone, workbook_address
from tools.site.needs import imported

pytestmark = pytest.mark.slow
NOTEBOOKS = [read(chapter.notebook) for chapter in all_chapters()]
CASES = {e.number: (nb, e) for nb in NOTEBOOKS for e in exercises(nb)}


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def libraries(notebook):
    return imported("\n".join(code(notebook))) - sys.stdlib_module_names


def test_a_page_asks_for_nothing_live_until_run_is_clicked(live_server, page):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{live_server}/exercise-1-15.html", wait_until="networkidle")
    assert asked and not [url for url in asked if f"{live_server}/live/" in url]
    page.get_by_role("link", name="Run", exact=True).click()
    assert fault(ran := run_all(page), "1.15") == ""
    assert "File > Download" in ran.cells[0].source and "pip" not in ran.cells[0].source
    assert fault(ran, "1.7").startswith("checks and figures")


def test_the_exercises_that_need_numpy_alone_run(live_site, browser):
    found = [
        number
        for number, case in CASES.items()
        if libraries(standalone(*case, live=True)) <= {"numpy", "helpers"}
    ]
    assert {"1.5", "1.9", "1.11", "1.13", "1.15", "1.17"} <= set(found)
    check_live(browser, live_site, found)


def test_a_workbook_marks_and_its_work_outlives_an_edition(
    live_site, live_server, page
):
    def printed():
        outputs = (o for cell in run_all(page).cells for o in cell.get("outputs", []))
        return "".join(output.get("text", "") for output in outputs)

    page.goto(f"{live_server}/exercise-1-5.html")
    page.get_by_role("link", name="Try it first").click()
    assert "length of the grid: not attempted" in printed()
    page.evaluate(f"""async () => {{
        for (const cell of {PANEL}.model.sharedModel.cells)
            cell.source = cell.source.replace('"length", None', '"length", 96');
        await {PANEL}.context.save();
    }}""")
    served = live_site / "live" / "files" / "exercise-1-5_workbook.ipynb"
    served.write_text(
        served.read_text("utf-8").replace("(workbook)", "(revised)"), "utf-8"
    )
    page.reload()
    assert "length of the grid: right" in printed()

    page.evaluate(f"{PANEL}.context.rename('mine.ipynb')")  # as the opening advises
    page.goto(f"{live_server}/{live_address(workbook_address('1.5'))}")
    assert "length of the grid: not attempted" in printed()
    page.get_by_role("heading", name="(revised)").wait_for()


def test_the_lock_covers_every_import(live_site):
    folder = live_site / "live" / "static" / "pyodide"
    packages = json.loads((folder / "pyodide-lock.json").read_text())["packages"]
    owners = {module: n for n, p in packages.items() for module in p["imports"]}
    for notebook, exercise in CASES.values():
        solution = standalone(notebook, exercise, live=True)
        wanted = libraries(solution) | libraries(one_workbook(exercise, live=True))
        for name in closure(packages, [owners[module] for module in wanted]):
            address = packages[name]["file_name"]
            assert address.startswith("https://") or (folder / address).is_file()


COLAB = """numpy==2.1.3 scipy==1.16.3 matplotlib==3.10.0 pandas==2.2.3
statsmodels==0.15.0 ipython==7.34.0 ipykernel==6.17.1 ipywidgets==7.7.1
widgetsnbextension==3.6.10 notebook==6.5.7 jupyter_client==7.4.9 traitlets==5.7.1
jupyter_server==2.20.0 nbclient==0.10.4 jupytext==1.19.6""".split()  # noqa: SIM905


def test_a_download_installs_the_sites_wheel_and_replaces_nothing(live_site, tmp_path):
    venv.create(tmp_path / "colab", with_pip=True)
    python = tmp_path / "colab" / "bin" / "python"
    env = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}

    def call(*words):
        return subprocess.check_output(
            [python, "-m", *words], cwd=tmp_path, env=env, text=True
        )

    # These versions have no wheels for Python 3.14.
    theirs = COLAB if sys.version_info < (3, 14) else ["nbclient", "ipykernel"]
    call("pip", "install", "-q", "--no-compile", *theirs)
    before = set(call("pip", "freeze").splitlines())
    for name in ("exercise-3-5", "exercise-3-5_workbook"):
        shutil.copy(live_site / "notebooks" / f"{name}.ipynb", tmp_path)
        execute = python.with_name("jupyter-execute")
        subprocess.run(
            [execute, "--inplace", f"{name}.ipynb"], cwd=tmp_path, env=env, check=True
        )
    assert count_checks(read(tmp_path / "exercise-3-5.ipynb")) == count_checks(
        CASES["3.5"][1]
    )
    after = set(call("pip", "freeze").splitlines())
    assert before <= after and not [
        line for line in after if line.startswith("helpers")
    ]
    assert [line for line in after if re.match("monte.* @ http://127.0.0.1", line)]
