"""Install into `.venv` what a target of the Makefile needs, unless it is there.

The Makefile runs this file by its path, before anything is installed and perhaps on a
Python that is too old. So it uses the standard library only, and no recent syntax.
"""

from __future__ import annotations

import hashlib
import importlib.util
import json
import os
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

# Each group, with those that come with it. `any` is the run-time dependencies at any
# declared version and `pinned` is the same at the pins. The rest are extras.
GROUPS = {
    "any": ["any"],
    "pinned": ["any", "pinned"],
    "site": ["any", "pinned", "site"],
    "pdf": ["any", "pinned", "pdf"],
    "dev": ["any", "pinned", "site", "pdf", "dev"],
}


def succeeds(*command: str | Path) -> bool:
    return subprocess.run([str(word) for word in command]).returncode == 0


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


def create_venv(in_venv: bool) -> None:
    if in_venv:  # an upgrade of the system's Python leaves it without pip
        made = importlib.util.find_spec("pip") or succeeds(PYTHON, "-m", "ensurepip")
    else:
        made = succeeds(sys.executable, "-m", "venv", "--clear", VENV)
    if not made:
        sys.exit(f"Could not create {VENV}. On Debian or Ubuntu, install python3-venv.")


def pip_install(group: str, *options: str) -> bool:
    # pip, unlike faster installers, follows the reader's settings for a mirror.
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", *options]
    if group != "dev":  # to compile every module takes longer than to install them
        pip.append("--no-compile")
    project = {"any": ".", "pinned": ".[katex]"}.get(group, f".[katex,{group}]")
    return succeeds(*pip, *BUILD_TOOLS) and succeeds(
        *pip, "--no-build-isolation", "--editable", project
    )


def install(group: str, version: str) -> list[str]:
    """Install a group, and return the groups that came with it."""
    pins = ["--constraint", "requirements.txt"]
    if group != "any":
        if pip_install(group, *pins):
            return GROUPS[group]
    elif version in PINNED_PYTHONS and pip_install("pinned", *pins, WHEELS_ONLY):
        return GROUPS["pinned"]
    else:
        print(
            f"The pinned packages cannot be had as wheels for this Python ({version}), "
            "so the newest\nthat pyproject.toml allows are used. Your simulated "
            "numbers may not be the stored ones.",
            flush=True,
        )
        if pip_install(group, "--prefer-binary"):
            return GROUPS["any"]
    sys.exit("pip could not install the packages, for the reasons above.")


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
    create_venv(in_venv)
    groups = sorted({*present, *install(group, version)})
    if not first_imports_work():
        sys.exit(f"The installation does not work: delete {VENV}, and try again.")
    RECORD.write_text(json.dumps({fingerprint(version): groups}))


if __name__ == "__main__":
    running_in_venv = Path(sys.prefix).resolve() == VENV.resolve()
    provide(sys.argv[1], sys.version_info[:2], running_in_venv)
