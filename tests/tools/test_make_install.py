"""What `make` chooses to install. pip is played by a recorder, so any Python can be."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from tools import ROOT, install

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is missing")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "tools").mkdir(parents=True)
    shutil.copy(install.__file__, tmp_path / "tools")
    (tmp_path / ".venv").mkdir()
    monkeypatch.chdir(tmp_path)
    for name in ("MAKEFLAGS", "MAKELEVEL", "MAKEOVERRIDES", "MAKE_ARGUMENTS"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


class Pip:
    def __init__(self):
        self.installs, self.refuses = [], None
        self.says = "ERROR: No matching distribution found for turbohtml"

    def __call__(self, *command):
        if self.refuses in command:
            return self.says
        if "--editable" in command:
            self.installs.append((command[-1], "--constraint" in command))
        return None


@pytest.fixture
def pip(clone, monkeypatch):
    monkeypatch.setattr(install, "complaint", Pip())
    return install.complaint


@pytest.mark.parametrize("minor", [11, 12, 13, 14])
def test_each_group_is_installed_once_from_the_pins(minor, pip):
    for group in ("any", "pinned", "site", "any", "dev", "pdf", "site", "dev"):
        install.provide(group, (3, minor), in_venv=True)
    extras = ["katex", "katex,site", "katex,dev"]
    assert pip.installs == [(f".[{names}]", True) for names in extras]


def test_new_pins_or_another_python_install_again_but_a_new_date_does_not(pip, clone):
    install.provide("any", (3, 12), in_venv=True)
    os.utime(clone / "requirements.txt", (2e9, 2e9))
    install.provide("any", (3, 12), in_venv=True)
    assert len(pip.installs) == 1
    (clone / "requirements.txt").write_text("numpy==2.2")
    install.provide("any", (3, 12), in_venv=True)
    install.provide("any", (3, 13), in_venv=True)
    assert len(pip.installs) == 3


@pytest.mark.parametrize(
    ("minor", "refuses"), [(15, None), (13, "--only-binary=:all:")]
)
def test_without_wheels_a_reader_gets_the_declared_ranges(minor, refuses, pip, capsys):
    pip.refuses = refuses
    install.provide("any", (3, minor), in_venv=True)
    assert pip.installs == [(".", False)]
    assert "pinned packages cannot be had" in capsys.readouterr().out
    assert install.installed(f"3.{minor}") == ["any"]


def test_a_failed_installation_is_not_recorded(pip):
    pip.refuses = "--editable"
    with pytest.raises(SystemExit, match="pip could not install"):
        install.provide("any", (3, 12), in_venv=True)
    assert install.installed("3.12") == []


@pytest.mark.parametrize(("group", "minor"), [("any", 10), ("pinned", 15), ("dev", 15)])
def test_an_unsuitable_python_is_refused_at_once(group, minor, pip):
    with pytest.raises(SystemExit, match=rf"(?s)is 3\.{minor}.*rm -rf \.venv && make"):
        install.provide(group, (3, minor), in_venv=True)
    assert pip.installs == []


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@needs_make
def test_the_hint_repeats_the_command_with_a_python_that_runs(clone, monkeypatch):
    old = "import runpy, sys; sys.version_info = (3, 9); del sys.argv[0]; "
    old += "runpy.run_path(sys.argv[0], run_name='__main__')"
    script(clone / "old", f'exec "{sys.executable}" -c "{old}" "$@"')
    script(clone / "python3.14", "exit 127")  # as a shim of pyenv does
    script(clone / "python3.13", '[ "$1" = -c ] || echo "3.13 installs $2"')
    monkeypatch.setenv("PATH", f"{clone}{os.pathsep}{os.environ['PATH']}")

    typed = 'make run CHAPTERS="2 3" PYTHON=old'
    refused = subprocess.run(typed, shell=True, capture_output=True, text=True)
    (hint,) = (line for line in refused.stderr.splitlines() if line.startswith(" "))
    pasted = subprocess.run(hint, shell=True, capture_output=True, text=True)
    assert "3.13 installs any" in pasted.stdout
    assert "mc-solutions run 2 3" in pasted.stdout


@needs_make
def test_a_good_venv_is_used_whatever_the_system_has(clone):
    venv.create(clone / ".venv", symlinks=True)
    version = "{}.{}".format(*sys.version_info)
    install.RECORD.write_text(f'{{"{install.fingerprint(version)}": ["dev"]}}')
    done = subprocess.run(["make", "setup", "PYTHON=false"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    "says",
    [
        "WARNING: Retrying after connection broken\nERROR: No matching distribution",
        "ERROR: Could not install packages due to an OSError: No space left on device",
        "urllib3.exceptions.ProtocolError: IncompleteRead",
    ],
)
def test_another_failure_of_pip_is_not_taken_for_missing_wheels(says, pip, capsys):
    pip.refuses, pip.says = "--only-binary=:all:", says
    with pytest.raises(SystemExit, match="Try again"):
        install.provide("any", (3, 12), in_venv=True)
    assert pip.installs == [] and "wheels" not in capsys.readouterr().out
    pip.refuses = None
    install.provide("any", (3, 12), in_venv=True)
    assert pip.installs == [(".[katex]", True)]


@pytest.mark.slow
def test_a_pip_that_was_cut_short_is_installed_again(clone):
    venv.create(clone / ".venv", symlinks=True)
    (packages,) = clone.glob(".venv/lib/*/site-packages")
    (packages / "pip").mkdir()
    (packages / "pip" / "__init__.py").touch()
    (packages / "mine.py").touch()
    install.create_venv("{}.{}".format(*sys.version_info), in_venv=True)
    assert install.succeeds(install.PYTHON, "-m", "pip", "--version")
    assert (packages / "mine.py").exists()
