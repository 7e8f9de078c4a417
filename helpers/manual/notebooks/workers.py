"""Running jobs side by side."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

# Chapters run in parallel already, and a threaded BLAS may change the last digits.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"
)


def worker_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(8, len(affinity(0)) if affinity else os.cpu_count() or 1)


def process_pool() -> ProcessPoolExecutor:
    os.environ.update(ONE_THREAD)
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(worker_count(), mp_context=context)
