"""The project's wheel, which the site offers."""

from pathlib import Path

from tools import ROOT

# Saved notebooks name this address, which lasts. The wheel's own has a version in it.
REQUIREMENTS = "wheels/requirements.txt"


def build_wheel(files: Path, url: str) -> Path:
    from hatchling.builders.wheel import WheelBuilder

    built = WheelBuilder(str(ROOT)).build(
        directory=str(files / "wheels"), versions=["standard"]
    )
    wheel = Path(next(iter(built)))
    if url:
        (files / REQUIREMENTS).write_text(f"{url}/wheels/{wheel.name}\n")
    return wheel
