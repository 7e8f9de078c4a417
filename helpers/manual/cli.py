"""The `mc-solutions` command."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from helpers.manual import ManualError
from helpers.manual.notebooks.chapters import find, select
from helpers.streams import SEED

__all__ = ["main"]


def whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def exit_status(action: Callable[[], None]) -> int:
    """Do `action`, and turn what a user can mend into a message and a status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may have no ✓ or α
            stream.reconfigure(errors="backslashreplace")
    try:
        action()
    except (ManualError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mc-solutions",
        description="Solutions to the odd-numbered exercises of Robert and Casella's "
        "Introducing Monte Carlo Methods with R.",
    )
    release = version("monte-carlo-solutions")
    parser.add_argument("--version", action="version", version=release)
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser("lab", help="copy the notebooks and open JupyterLab")
    lab.add_argument(
        "directory",
        nargs="?",
        type=Path,
        default=Path("mc-notebooks"),
        metavar="DIR",
        help="where to copy them, never over an existing file (default: %(default)s)",
    )
    lab.add_argument(
        "--port", type=whole_number, help="default: 8888, or the next free"
    )
    lab.add_argument("--no-browser", action="store_true", help="only print the address")

    run = commands.add_parser("run", help="execute chapters or exercises headless")
    run.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a given of one exercise, as in: run 7.5 --set r=0.9",
    )
    run.add_argument(
        "--seed",
        type=whole_number,
        default=SEED,
        metavar="N",
        help="changes every random stream (default: %(default)s)",
    )
    practice = commands.add_parser("practice", help="write workbooks that mark answers")
    run.add_argument(
        "chapters", nargs="*", metavar="NUMBER", help="as 7 or 7.5 (default: all)"
    )
    practice.add_argument(
        "chapters",
        nargs="*",
        metavar="NUMBER",
        help="a chapter such as 6, or exercises such as 6.9 7.9 for a sheet of just "
        "those (default: all chapters)",
    )
    practice.add_argument(
        "--no-solutions",
        action="store_true",
        help="leave out the copies of the solutions, and the links to them",
    )
    for command, out in ((run, Path("build", "run")), (practice, Path("workbooks"))):
        command.add_argument(
            "--out",
            type=Path,
            default=out,
            metavar="DIR",
            help="where to write (default: %(default)s)",
        )
    return parser


def _dispatch(options: argparse.Namespace) -> None:
    if options.command == "lab":
        from helpers.manual.commands.lab import lab

        lab(options.directory, options.port, browser=not options.no_browser)
    elif options.command == "run":
        from helpers.manual.commands.run import run, run_exercise

        singles = [find(name)[1].number for name in options.chapters if "." in name]
        whole = select(name for name in options.chapters if "." not in name)
        if options.set and not len(singles) == len(options.chapters) == 1:
            raise ManualError("--set needs one exercise, as in: run 7.5 --set r=0.9")
        for number in singles:
            run_exercise(number, " ".join(options.set), options.seed, options.out)
        if len(singles) < max(len(options.chapters), 1):
            run(whole, options.seed, options.out)
    else:
        from helpers.manual.commands.practice import practice

        practice(options.chapters, options.out, not options.no_solutions)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    return exit_status(lambda: _dispatch(options))
