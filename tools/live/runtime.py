"""Pyodide, with a lock that knows our package.

The site holds the core, and the pure wheels that the kernel and `helpers` need. A
notebook loads the compiled libraries that it imports from Pyodide's own servers.
"""

import hashlib
import json
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

from helpers.manual import ManualError

CORE = ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip"]
LOCK = "pyodide-lock.json"
KERNEL = ["micropip", "ipython", "jedi"]
# What Pyodide's own lock lacks: each one's version, and what it depends on.
ADDED = {
    "comm": ("0.2.3", []),
    "ipywidgets": ("8.1.9", ["comm", "ipython", "traitlets"]),
    "arviz-stats": ("1.3.3", ["numpy", "scipy"]),
}


def _fetch(*command: str | Path) -> None:
    if not shutil.which(command[0]):
        raise ManualError(f"the live site needs {command[0]}, to fetch Pyodide")
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    if done.returncode:
        raise ManualError(f"a download failed: {done.stderr.strip()}")


def canonical(name: str) -> str:
    return name.lower().replace("_", "-")


def closure(packages: dict[str, dict], names: list[str]) -> set[str]:
    """These packages, and all that they depend on."""
    found = set(map(canonical, names))
    return found.union(*(closure(packages, packages[n]["depends"]) for n in found))


def _wheels(pins: dict[str, str], cache: Path, info: dict) -> dict[str, Path]:
    def find(name: str) -> Path | None:
        return next(cache.glob(f"{name.replace('-', '_')}-{pins[name]}-*.whl"), None)

    if missing := [f"{n}=={pins[n]}".removesuffix("==*") for n in pins if not find(n)]:
        _fetch(
            *(
                sys.executable,
                "-m",
                "pip",
                "download",
                "--no-deps",
                "--pre",
                "--dest",
                cache,
            ),
            *("--only-binary=:all:", "--python-version", info["python"]),
            *("--platform", f"pyemscripten_{info['abi_version']}_wasm32", *missing),
        )
    return {name: find(name) or cache for name in pins}


def _without_chapters(wheel: Path, cache: Path) -> Path:
    """The chapters and the commands are nearly all of its size."""
    with (
        zipfile.ZipFile(wheel) as full,
        zipfile.ZipFile(cache / wheel.name, "w") as small,
    ):
        for item in full.infolist():
            if not item.filename.startswith(("helpers/notebooks/", "helpers/manual/")):
                small.writestr(item, full.read(item))
    return cache / wheel.name


def write_runtime(out: Path, wheel: Path, cache: Path, own_numpy: bool) -> None:
    """With `own_numpy` the site holds NumPy's latest wasm build too, for the tests."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL, PYODIDE_VERSION

    for folder in (out, cache):
        folder.mkdir(parents=True, exist_ok=True)
    if not (archive := cache / f"pyodide-{PYODIDE_VERSION}.tgz").exists():
        _fetch("npm", "pack", f"pyodide@{PYODIDE_VERSION}", "--pack-destination", cache)
    with tarfile.open(archive) as core:
        for name in (*CORE, LOCK):
            (out / name).write_bytes(core.extractfile(f"package/{name}").read())  # type: ignore[union-attr]

    lock = json.loads((out / LOCK).read_text("utf-8"))
    packages = lock["packages"]
    for package in packages.values():
        package["file_name"] = f"{PYODIDE_CDN_URL}/{package['file_name']}"
    ours, version = wheel.name.split("-")[:2]
    for name, (pin, depends) in (
        ADDED | {canonical(ours): (version, ["numpy"])}
    ).items():
        module = "helpers" if name == canonical(ours) else name.replace("-", "_")
        own = {"name": name, "version": pin, "depends": depends, "imports": [module]}
        packages[name] = packages["numpy"] | own

    here = closure(packages, KERNEL) | set(ADDED)
    pins = {name: packages[name]["version"] for name in here}
    files = _wheels(pins | ({"numpy": "*"} if own_numpy else {}), cache, lock["info"])
    files[canonical(ours)] = _without_chapters(wheel, cache)
    for name, file in files.items():
        digest = hashlib.sha256(file.read_bytes()).hexdigest()
        # A folder for each content, so that no browser keeps an earlier edition's.
        packages[name] |= {"file_name": f"{digest[:12]}/{file.name}", "sha256": digest}
        (out / digest[:12]).mkdir(exist_ok=True)
        shutil.copy(file, out / digest[:12])
    (out / LOCK).write_text(json.dumps(lock), "utf-8")
