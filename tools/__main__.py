"""The maintainers' commands, which the Makefile calls in a clone."""

import argparse
import sys
from pathlib import Path

from helpers.manual import ManualError
from helpers.manual.cli import exit_status, whole_number
from helpers.manual.notebooks.chapters import all_chapters, read, select
from helpers.manual.notebooks.exercises import exercises
from helpers.manual.notebooks.safe_writes import replace
from tools.book import build_book
from tools.calibrate import calibrate
from tools.generated.answers import refresh_answers
from tools.generated.cover import COVER, README, cover, readme
from tools.generated.diagnoses import refresh_diagnoses
from tools.generated.errata import ERRATA, errata
from tools.generated.rebuild import refresh
from tools.givens import record_givens
from tools.site.build import build_site
from tools.sweep import sweep

SITE = Path("build", "site")


def _exercises(names: list[str]) -> list[str]:
    """`names` has numbers of exercises and of chapters. Empty, it is all of them."""
    singles = [name for name in names if "." in name]
    whole = [name for name in names if "." not in name]
    chapters = select(whole) if whole or not singles else []
    return singles + [e.number for c in chapters for e in exercises(read(c.script))]


def _dispatch(options: argparse.Namespace) -> None:
    if options.command == "sweep":
        record_givens(all_chapters())
        return sweep(_exercises(options.chapters), options.only)
    if options.command == "diagnoses":
        return refresh_diagnoses(all_chapters(), _exercises(options.chapters))
    if options.command == "check-live":
        from tools.browser import chromium  # only this command needs Playwright
        from tools.live.check import check_live

        with chromium() as browser:
            return check_live(browser, SITE, _exercises(options.chapters))
    chapters = select(options.chapters)
    if options.command == "list":
        print(*(f"notebooks/{chapter.notebook.name}" for chapter in chapters))
    elif options.command == "notebooks":
        record_givens(all_chapters())
        refresh(chapters)
        refresh_answers(chapters)
        replace(ERRATA, errata(all_chapters()))
        replace(COVER, cover())
        replace(README, readme())
    elif options.command == "site":
        build_site(all_chapters(), SITE, url=options.url, live=options.live)
    elif options.command == "pdf":
        build_book(all_chapters(), Path("build", "manual.pdf"), full=options.full)
    elif options.seeds < 2:
        raise ManualError("calibration needs at least 2 seeds")
    else:
        seeds = range(options.first_seed, options.first_seed + options.seeds)
        calibrate(chapters, seeds, Path("build", "calibration.txt"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools")
    parser.add_argument(
        "command",
        choices=[
            "list",
            "notebooks",
            "diagnoses",
            "site",
            "pdf",
            "calibrate",
            "sweep",
            "check-live",
        ],
    )
    parser.add_argument("chapters", nargs="*")
    parser.add_argument("--full", action="store_true", help="pdf: add Going further")
    parser.add_argument("--only", nargs="*", default=[], help="sweep: these givens")
    parser.add_argument("--live", action="store_true", help="site: add JupyterLite")
    parser.add_argument("--url", default="", help="site: its own address")
    parser.add_argument("--seeds", type=whole_number, default=20)
    parser.add_argument("--first-seed", type=whole_number, default=1)
    options = parser.parse_args()
    sys.exit(exit_status(lambda: _dispatch(options)))
