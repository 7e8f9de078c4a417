"""In a clone, `python -m helpers.manual` is another name for `python -m tools`."""

import runpy
import sys
from pathlib import Path

if not (Path(__file__).parents[2] / "tools" / "in_process.py").exists():
    sys.exit("These commands need a clone of the project. Try mc-solutions --help.")
runpy.run_module("tools", run_name="__main__", alter_sys=True)
