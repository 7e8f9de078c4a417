"""A chapter in real JupyterLab, used as a reader uses it."""

import nbformat
import pytest

from helpers.manual.cli import main
from helpers.manual.notebooks.chapters import (
    Chapter,
    all_chapters,
    inputs,
    read,
    select,
)
from helpers.manual.notebooks.exercises import exercises, tags
from helpers.manual.notebooks.kernel import count_checks
from tests.lab_server import MC_SOLUTIONS, copy_of_clone, lab_server

pytestmark = pytest.mark.slow

(ORIGINAL,) = select(["3"])
BUILT = read(ORIGINAL.notebook)
EXERCISES = exercises(BUILT)
PANEL = "window.jupyterapp?.shell.currentWidget"
CELLS = f"{PANEL}.model.sharedModel"
IDLE = f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'"
AT_TOP = "h => Math.abs(h.getBoundingClientRect().top - 150) < 100"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    return tmp_path_factory.mktemp("clone")


@pytest.fixture(scope="module")
def server(clone):
    env = copy_of_clone(clone)
    exposed = '{"LabApp": {"expose_app_in_browser": true}}'
    (clone / "jupyter_lab_config.json").write_text(exposed)
    env["JUPYTER_CONFIG_PATH"] = str(clone)
    with lab_server(MC_SOLUTIONS, clone / "notebooks", env=env) as running:
        yield running


@pytest.fixture
def chapter(clone, server):
    copy = Chapter(clone / "notebooks" / ORIGINAL.script.name)
    copy.script.write_bytes(ORIGINAL.script.read_bytes())
    copy.notebook.write_bytes(ORIGINAL.notebook.read_bytes())
    return copy


@pytest.fixture
def visit(page, server, request):
    """Opens a notebook, with no tab or kernel left from another test."""
    api, token = f"{server['url']}api", {"token": server["token"]}
    for session in page.request.get(f"{api}/sessions", params=token).json():
        page.request.delete(f"{api}/sessions/{session['id']}", params=token)

    def visit(path):
        workspace = f"{server['url']}lab/workspaces/{request.node.originalname}"
        page.goto(f"{workspace}/tree/{path}?token={server['token']}")
        page.wait_for_function(IDLE)

    return visit


def clear_outputs(chapter):
    notebook = read(chapter.notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, chapter.notebook)


def position(cell):
    return next(i for i, other in enumerate(BUILT.cells) if other is cell)


def node(page, cell):
    widget = f"{PANEL}.content.widgets[{position(cell)}]"
    return page.evaluate_handle(f"{widget}.node").as_element()


def shown(page):
    return nbformat.reads(page.evaluate(f"{PANEL}.model.toString()"), 4)


def wait_until_run(page, cell):
    count = f"{CELLS}.cells[{position(cell)}].execution_count"
    page.wait_for_function(f"{count} && {IDLE}")


def code(cells):
    return [cell for cell in cells if cell.cell_type == "code"]


def assert_lands_and_stays(page, path, exercise):
    page.wait_for_function(f"{PANEL}.context?.path === '{path}' && {IDLE}")
    heading = page.locator("h2:visible", has_text=f"Exercise {exercise.number}:")
    page.wait_for_function(AT_TOP, arg=heading.element_handle())
    page.wait_for_timeout(3000)  # late figures and formulas could push it away
    assert heading.evaluate(AT_TOP)


def test_the_start_page_and_the_contents_lead_to_an_exercise(page, server, chapter):
    last, middle = EXERCISES[-1], EXERCISES[len(EXERCISES) // 2]
    page.goto(f"{server['url']}?token={server['token']}")
    page.get_by_role("link", name=last.number, exact=True).click()
    assert page.locator(".jp-MarkdownViewer li").count() == 8
    assert_lands_and_stays(page, chapter.notebook.name, last)
    page.locator(f'.jp-Notebook a[href*="#Exercise-{middle.number}:"]').first.click()
    assert_lands_and_stays(page, chapter.notebook.name, middle)

    page.evaluate(f"{PANEL}.context.save()")  # as the autosave does: git sees nothing
    assert chapter.notebook.read_bytes() == ORIGINAL.notebook.read_bytes()
    assert chapter.script.read_bytes() == ORIGINAL.script.read_bytes()


def test_a_workbook_leads_to_its_solution(page, visit, chapter):
    assert main(["practice", "3", "--out", f"{chapter.script.parent}/practice"]) == 0
    visit(f"practice/{chapter.name}_workbook.ipynb")
    solution = f"solutions/{chapter.notebook.name}"
    exercise = EXERCISES[-2]
    page.locator(f'a[href*="{solution}"][href*="-{exercise.number}:"]').last.click()
    assert_lands_and_stays(page, f"practice/{solution}", exercise)


def test_every_formula_of_the_manual_is_set(page, visit, chapter):
    notebooks = [read(each.notebook) for each in all_chapters()]
    prose = [
        "\n\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
        for notebook in notebooks
    ]
    cells = [nbformat.v4.new_markdown_cell(text) for text in [*prose, "$z^{end}$"]]
    together = nbformat.v4.new_notebook(cells=cells, metadata=BUILT.metadata)
    nbformat.write(together, chapter.notebook.with_name("prose.ipynb"))
    visit("prose.ipynb")
    page.locator('.katex annotation:text-is("z^{end}")').wait_for(state="attached")
    faults = '.katex-error, .katex [style*="cc0000"]'  # unknown commands are red
    assert page.locator(faults).all_text_contents() == []
    for rendered in page.locator(".jp-RenderedMarkdown").all_text_contents():
        assert "$" not in rendered, rendered.partition("$")[2][:200]


def test_run_all_runs_what_is_folded_and_sliders_work(page, visit, chapter):
    clear_outputs(chapter)
    visit(chapter.notebook.name)
    folds = [exercise.further for exercise in EXERCISES if exercise.further[1:]]
    assert folds
    for heading, *under in folds:
        assert node(page, heading).is_visible()
        assert not any(node(page, cell).is_visible() for cell in under)

    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    wait_until_run(page, code(BUILT.cells)[-1])
    assert all(cell.execution_count for cell in code(shown(page).cells))
    assert count_checks(shown(page)) == count_checks(BUILT)

    exercise = next(
        e for e in EXERCISES if any("slider" in tags(c) for c in e.solution)
    )
    cell = node(page, exercise.tagged("slider")[0])
    cell.scroll_into_view_if_needed()
    picture = cell.wait_for_selector("img.widget-image")
    handle = cell.wait_for_selector(".noUi-handle")
    before = picture.get_attribute("src")
    handle.press("ArrowRight")
    page.wait_for_function(
        "([img, before]) => img.src !== before && img.naturalWidth > 0",
        arg=[picture, before],
    )
    boxes = [element.bounding_box() for element in (picture, handle)]
    top, bottom = min(b["y"] for b in boxes), max(b["y"] + b["height"] for b in boxes)
    assert bottom - top < 700, "the slider and its figure must fit on one screen"


def test_stepping_through_an_exercise_then_saving(page, visit, chapter):
    clear_outputs(chapter)
    visit(chapter.notebook.name)
    exercise = next(e for e in EXERCISES[1:] if code(e.further))
    active = f"{PANEL}.content.activeCellIndex"

    def step(first, last):
        node(page, first).query_selector(".jp-InputPrompt").click()
        while (here := page.evaluate(active)) <= position(last):
            page.keyboard.press("Shift+Enter")
            page.wait_for_function(f"{active} > {here}")

    setup = [cell for cell in BUILT.cells if {"setup", "shared"} & {*tags(cell)}]
    step(setup[0], setup[-1])
    step(exercise.cells[0], exercise.cells[-1])
    wait_until_run(page, code(exercise.cells)[-1])
    ran = [cell for cell in code(shown(page).cells) if cell.execution_count]
    assert [c.source for c in ran] == [c.source for c in code(setup + exercise.cells)]
    alone = nbformat.v4.new_notebook(cells=exercise.cells)
    assert count_checks(shown(page)) == count_checks(alone) > 0

    # Twice, since JupyterLab asks before it saves over a file that it thinks changed.
    for _ in range(2):
        page.evaluate(f"""async () => {{
            {CELLS}.addCell({{cell_type: "markdown", source: "Mine"}});
            await {PANEL}.context.save();
        }}""")
    script = ORIGINAL.script.read_text("utf-8") + "\n# %% [markdown]\n# Mine\n" * 2
    assert chapter.script.read_text("utf-8").split() == script.split()
    assert inputs(read(chapter.notebook)) == inputs(read(chapter.script))
