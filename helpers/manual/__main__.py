"""The maintainers' commands, which the Makefile calls in a clone."""

import argparse
import sys
from pathlib import Path

from helpers.manual import ManualError
from helpers.manual.cli import exit_status, whole_number
from helpers.manual.notebooks.calibrate import calibrate
from helpers.manual.notebooks.chapters import all_chapters, select
from helpers.manual.notebooks.safe_writes import replace
from helpers.manual.publishing.answers import refresh_answers
from helpers.manual.publishing.book import build_book
from helpers.manual.publishing.cover import COVER, README, cover, readme
from helpers.manual.publishing.diagnoses import refresh_diagnoses
from helpers.manual.publishing.errata import ERRATA, errata
from helpers.manual.publishing.rebuild import refresh
from helpers.manual.publishing.site import build_site


def _dispatch(options: argparse.Namespace) -> None:
    chapters = select(options.chapters)
    if options.command == "list":
        print(*(f"notebooks/{chapter.notebook.name}" for chapter in chapters))
    elif options.command == "notebooks":
        refresh(chapters)
        print("Refreshing the workbooks' answers and the errata", flush=True)
        refresh_answers(chapters)
        replace(ERRATA, errata(all_chapters()))
        COVER.write_bytes(cover())
        replace(README, readme())
    elif options.command == "diagnoses":
        refresh_diagnoses(chapters)
    elif options.command == "site":
        build_site(all_chapters(), Path("build", "site"))
    elif options.command == "pdf":
        build_book(all_chapters(), Path("build", "manual.pdf"), full=options.full)
    elif options.seeds < 2:
        raise ManualError("calibration needs at least 2 seeds")
    else:
        seeds = range(options.first_seed, options.first_seed + options.seeds)
        calibrate(chapters, seeds, Path("build", "calibration.txt"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m helpers.manual")
    parser.add_argument(
        "command",
        choices=["list", "notebooks", "diagnoses", "site", "pdf", "calibrate"],
    )
    parser.add_argument("chapters", nargs="*")
    parser.add_argument("--full", action="store_true", help="pdf: add Going further")
    parser.add_argument("--seeds", type=whole_number, default=20)
    parser.add_argument("--first-seed", type=whole_number, default=1)
    options = parser.parse_args()
    sys.exit(exit_status(lambda: _dispatch(options)))
