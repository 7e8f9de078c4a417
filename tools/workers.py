"""Running jobs side by side."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

from helpers.manual.notebooks.kernel import ONE_THREAD, worker_count


def process_pool() -> ProcessPoolExecutor:
    os.environ.update(ONE_THREAD)
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(worker_count(), mp_context=context)
