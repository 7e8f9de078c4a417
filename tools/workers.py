"""Long work: side by side, with progress, and not again if nothing has changed."""

import hashlib
import multiprocessing
import os
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from helpers.manual.notebooks.kernel import ONE_THREAD, worker_count
from helpers.manual.notebooks.safe_writes import replace
from tools import ROOT

MOST_REPORTS = 40


def in_parallel(
    work: str, function: Callable, jobs: Mapping[Any, tuple], cache: Path | None = None
) -> dict:
    """`function(*arguments)` for each job, by name. Results may be kept in `cache`."""
    results, keys = {}, {}
    if cache:
        common = _all_else()
        for name, arguments in jobs.items():
            keys[name] = hashlib.sha256(common + ascii(arguments).encode()).digest()
            with suppress(OSError):
                stored = (cache / f"{name}.pickle").read_bytes()
                if stored.startswith(keys[name]):
                    results[name] = pickle.loads(stored.removeprefix(keys[name]))
    todo = [name for name in jobs if name not in results]
    print(
        f"{work}: {len(todo)} to do" + f", {len(results)} unchanged" * bool(results),
        flush=True,
    )

    os.environ.update(ONE_THREAD)
    pool = ProcessPoolExecutor(worker_count(), multiprocessing.get_context("spawn"))
    try:
        futures = {pool.submit(function, *jobs[name]): name for name in todo}
        for done, future in enumerate(as_completed(futures), 1):
            results[name := futures[future]] = future.result()
            if cache:
                replace(
                    cache / f"{name}.pickle", keys[name] + pickle.dumps(results[name])
                )
            if done % (len(todo) // MOST_REPORTS + 1) == 0:
                print(f"[{done}/{len(todo)}] {name}", flush=True)
    except BaseException:
        for worker in pool._processes.values():  # or Ctrl-C would wait for their jobs
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    return {name: results[name] for name in jobs}


def _all_else() -> bytes:
    """What a result depends on, besides its arguments."""
    patterns = ["helpers/**/*.py", "tools/**/*.py", "data/*.csv"]
    files = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    libraries = ["numpy", "scipy", "matplotlib", "pillow", "arviz-stats", "statsmodels"]
    content = [
        *(version(name).encode() for name in libraries),
        *map(Path.read_bytes, files),
    ]
    return hashlib.sha256(b"".join(content)).digest()
