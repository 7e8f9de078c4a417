"""What only a maintainer runs. It is not installed: `python -m tools` in a clone."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
