import platform

from benchmarks import length, manual, routines, waiting
from helpers.manual.notebooks.chapters import all_chapters
from helpers.manual.notebooks.kernel import worker_count

if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {worker_count()} cores\n")
    routines.against_others()
    routines.growth()
    manual.whole_manual()
    length.report(all_chapters())
    waiting.first_mark()
    waiting.links()
    waiting.install()
