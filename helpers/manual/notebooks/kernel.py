"""Executing notebooks in Jupyter kernels."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from tempfile import TemporaryDirectory
from weakref import WeakSet

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import KERNELSPEC, Chapter
from helpers.manual.notebooks.exercises import exercises
from helpers.streams import SEED, SEED_VARIABLE

CELL_SECONDS = 600
# Chapters run in parallel already, and a threaded BLAS may change the last digits.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"
)


_managers: WeakSet = WeakSet()  # those of the kernels that are running


def worker_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(8, len(affinity(0)) if affinity else os.cpu_count() or 1)


class _ThisPython(KernelSpecManager):
    """Gives this interpreter, whatever kernels the machine has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}"]
        quiet = ["--HistoryManager.enabled=False", "--log-level=ERROR"]
        return KernelSpec(argv=[sys.executable, *launch, *quiet], language="python")


class _Manager(AsyncKernelManager):
    def __init__(self, **settings: object) -> None:
        super().__init__(**settings, kernel_spec_manager=_ThisPython())
        _managers.add(self)


def execute(notebook: NotebookNode, seed: int = SEED) -> str | None:
    """Fill in the notebook's outputs. If a cell fails, stop and say where and why."""
    for index, cell in enumerate(notebook.cells):
        cell.id = f"c{index:03d}"
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    started: list[NotebookNode] = []
    client = NotebookClient(
        notebook,
        kernel_manager_class=_Manager,
        timeout=CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        on_cell_execute=lambda cell, cell_index: started.append(cell),
    )
    # A private IPython folder keeps the reader's start-up files out of the results.
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        env = (
            os.environ | ONE_THREAD | {SEED_VARIABLE: str(seed), "IPYTHONDIR": scratch}
        )
        env.pop("MPLBACKEND", None)
        try:
            client.execute(env=env, cwd=scratch)
            cause = None
        except CellExecutionError as error:
            cause = f"{error.ename}: {error.evalue}"
        except CellTimeoutError:
            cause = f"a cell ran for more than {CELL_SECONDS} seconds"
        except DeadKernelError:
            cause = "the kernel died"
    _make_reproducible(notebook)
    return cause and f"{_place(notebook, started)}: {cause}"


def _place(notebook: NotebookNode, started: list[NotebookNode]) -> str:
    for exercise in exercises(notebook):
        if started and any(cell is started[-1] for cell in exercise.cells):
            return f"exercise {exercise.number}"
    return "set-up"


def _make_reproducible(notebook: NotebookNode) -> None:
    """Drop what differs from run to run: versions, and the widgets' random names."""
    notebook.metadata = {
        "kernelspec": KERNELSPEC,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook.cells:
        cell.metadata.pop("lines_to_next_cell", None)
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)


def count_checks(notebook: NotebookNode) -> int:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return sum(output.get("text", "").count("✓") for output in outputs)


def for_each_chapter(
    chapters: Sequence[Chapter], job: Callable[[Chapter], str]
) -> None:
    """Do `job` for the chapters in parallel, and report each as it ends."""

    def timed(chapter: Chapter) -> str:
        began = time.perf_counter()
        with closing(ensure_event_loop()):  # nbclient leaves each thread's loop open
            return f"{job(chapter)} ({time.perf_counter() - began:.0f} s)"

    failures = []
    pool = ThreadPoolExecutor(worker_count())
    # The later chapters are the longer ones, so they start first.
    futures = {pool.submit(timed, chapter): chapter for chapter in chapters[::-1]}
    try:
        for done, future in enumerate(as_completed(futures), 1):
            chapter = futures[future]
            try:
                news = future.result()
            except ManualError as error:
                news = "FAILED"
                failures.append(f"chapter {chapter.number}, {error}")
            print(f"[{done}/{len(chapters)}] {chapter.name}: {news}", flush=True)
    except KeyboardInterrupt:
        print("Stopping", flush=True)
        pool.shutdown(wait=False, cancel_futures=True)
        while not all(future.done() for future in futures):  # Ctrl-C reaches no kernel
            for manager in list(_managers):
                if process := getattr(manager.provisioner, "process", None):
                    process.kill()
            time.sleep(0.1)
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise ManualError("\n".join(sorted(failures)))
