"""Install into `.venv` what a target of the Makefile needs, unless it is there.

The Makefile runs this file by its path, before anything is installed and perhaps on a
Python that is too old. So it uses the standard library only, and no recent syntax.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

VENV = Path(".venv")
RECORD = VENV / "installed.json"
PYTHON = VENV / "bin" / "python"
PINNED_PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
WHEELS_ONLY = "--only-binary=:all:"
BUILD_TOOLS = ["hatchling", "editables"]
NO_WHEELS = re.compile("No matching distribution|ResolutionImpossible")
NO_INDEX = re.compile("Retrying|Connection|timed out|HTTP error|Could not fetch")
FAILED = "pip could not install the packages, for the reasons above. Try again."

# Each group, with those that come with it. `any` is the run-time dependencies at any
# declared version and `pinned` is the same at the pins. The rest are extras.
GROUPS = {
    "any": ["any"],
    "pinned": ["any", "pinned"],
    "site": ["any", "pinned", "site"],
    "pdf": ["any", "pinned", "pdf"],
    "live": ["any", "pinned", "site", "live"],
    "dev": ["any", "pinned", "site", "live", "pdf", "dev"],
}


def complaint(*command: str | Path) -> str | None:
    """What a command wrote as it failed, or None if it succeeded."""
    done = subprocess.run([str(word) for word in command], stderr=subprocess.PIPE)
    sys.stderr.buffer.write(done.stderr)
    sys.stderr.flush()
    said = done.stderr.decode(errors="replace") or "It failed."
    return said if done.returncode else None


def succeeds(*command: str | Path) -> bool:
    return complaint(*command) is None


def working_python() -> str | None:
    """One that the pins suit. It is tried, since pyenv has shims that do not run."""
    for name in (f"python{version}" for version in reversed(PINNED_PYTHONS)):
        try:
            subprocess.run([name, "-c", ""], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            continue
        return name
    return None


def refusal(version: str, in_venv: bool) -> str:
    """Why this Python will not do, and a command that works when it is pasted."""
    arguments = os.environ.get("MAKE_ARGUMENTS", "").strip() or "setup"
    fresh = f"rm -rf {VENV} && " if in_venv else ""
    other = working_python()
    advice = "Try" if other else f"Install Python {PINNED_PYTHONS[-1]}, then try"
    return (
        f"This needs Python {PINNED_PYTHONS[0]} to {PINNED_PYTHONS[-1]}, and "
        f"{VENV if in_venv else sys.executable} is {version}. {advice}:\n"
        f"    {fresh}make {arguments} PYTHON={other or 'python' + PINNED_PYTHONS[-1]}"
    )


def create_venv(version: str, in_venv: bool) -> None:
    packages = VENV / "lib" / f"python{version}" / "site-packages"
    if in_venv and any(packages.glob("pip-*.dist-info/INSTALLER")):  # written last
        return
    if in_venv:  # after Ctrl-C, or an upgrade of the system's Python
        for part in (packages / "pip", *packages.glob("pip-*.dist-info")):
            shutil.rmtree(part, ignore_errors=True)
        made = succeeds(PYTHON, "-m", "ensurepip")
    else:
        made = succeeds(sys.executable, "-m", "venv", "--clear", VENV)
    if not made:
        sys.exit(f"Could not create {VENV}. On Debian or Ubuntu, install python3-venv.")


def pip_install(group: str, *options: str) -> str | None:
    """None, or else pip's complaint."""
    # pip, unlike faster installers, follows the reader's settings for a mirror.
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", *options]
    if group != "dev":  # to compile every module takes longer than to install them
        pip.append("--no-compile")
    project = {"any": ".", "pinned": ".[katex]"}.get(group, f".[katex,{group}]")
    return complaint(*pip, *BUILD_TOOLS) or complaint(
        *pip, "--no-build-isolation", "--editable", project
    )


def lacks_wheels(failure: str) -> bool:
    """pip ends on the same words when it cannot reach the index."""
    return bool(NO_WHEELS.search(failure)) and not NO_INDEX.search(failure)


def install(group: str, version: str) -> list[str]:
    """Install a group, and return the groups that came with it."""
    pins = ["--constraint", "requirements.txt"]
    if group != "any":
        if pip_install(group, *pins):
            sys.exit(FAILED)
        return GROUPS[group]
    if version in PINNED_PYTHONS:
        failure = pip_install("pinned", *pins, WHEELS_ONLY)
        if failure is None:
            return GROUPS["pinned"]
        if not lacks_wheels(failure):
            sys.exit(FAILED)
    print(
        f"The pinned packages cannot be had as wheels for this Python ({version}), "
        "so the newest\nthat pyproject.toml allows are used. Your simulated numbers "
        f"may not be the stored ones.\nTo try the pins again, delete {RECORD}.",
        flush=True,
    )
    if pip_install(group, "--prefer-binary"):
        sys.exit(FAILED)
    return GROUPS["any"]


def first_imports_work() -> bool:
    """They are slow, so they are made side by side.

    Each compiles the modules that a reader needs, and pyplot also builds
    its font cache, whose notice would spoil an output.
    """
    imports = [
        "import helpers, arviz_stats.base, matplotlib.pyplot, scipy.stats",
        "import jupyterlab.labapp, jupytext, nbconvert",
    ]
    with ThreadPoolExecutor() as pool:
        return all(pool.map(lambda line: succeeds(PYTHON, "-c", line), imports))


def fingerprint(version: str) -> str:
    """What an installation is good for. It does not survive a move of the clone."""
    files = [Path(name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    return hashlib.sha256(ascii([version, os.getcwd(), files]).encode()).hexdigest()


def installed(version: str) -> list[str]:
    try:
        return json.loads(RECORD.read_text())[fingerprint(version)]
    except (OSError, ValueError, KeyError):
        return []


def provide(group: str, python: tuple[int, int], in_venv: bool) -> None:
    """`python` is the version of `.venv` if that runs, or else of its maker."""
    version = f"{python[0]}.{python[1]}"
    present = installed(version) if in_venv else []
    if group in present:
        return
    if python < (3, 11) or (group != "any" and version not in PINNED_PYTHONS):
        sys.exit(refusal(version, in_venv))
    print(f"Installing packages into {VENV}, which can take a minute.", flush=True)
    create_venv(version, in_venv)
    groups = sorted({*present, *install(group, version)})
    if not first_imports_work():
        sys.exit(f"The installation does not work: delete {VENV}, and try again.")
    RECORD.write_text(json.dumps({fingerprint(version): groups}))


if __name__ == "__main__":
    running_in_venv = Path(sys.prefix).resolve() == VENV.resolve()
    try:
        provide(sys.argv[1], sys.version_info[:2], running_in_venv)
    except KeyboardInterrupt:
        sys.exit(130)
