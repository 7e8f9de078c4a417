"""A real `mc-solutions lab` on loopback, for the tests that need one."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from helpers.manual.notebooks.chapters import all_chapters
from tools import ROOT

MC_SOLUTIONS = Path(sys.executable).with_name("mc-solutions")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def lab_server(command, directory, cwd=None, env=os.environ):
    """Yields what Jupyter records of the server: its `url`, `token` and `hostname`."""
    with TemporaryDirectory() as home:
        private = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
        env = {**env, **dict.fromkeys(private, home), "IPYTHONDIR": home}
        log = Path(home, "log")
        port = free_port()  # parallel tests would both take the default one
        with log.open("wb") as output:
            server = subprocess.Popen(
                [command, "lab", directory, "--no-browser", f"--port={port}"],
                cwd=cwd,
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        try:
            deadline = time.monotonic() + 120
            # Jupyter says that it is running a moment before it listens.
            while not (b"is running at" in log.read_bytes() and listening(port)):
                alive = server.poll() is None and time.monotonic() < deadline
                assert alive, log.read_text(errors="replace")
                time.sleep(0.2)
            yield json.loads(next(Path(home).glob("jpserver-*.json")).read_text())
        finally:
            server.terminate()
            server.wait(60)


def copy_of_clone(root):
    """A clone to edit in, and the environment in which `mc-solutions` is that one's."""
    shutil.copytree(ROOT / "helpers", root / "helpers")
    shutil.copytree(ROOT / "data", root / "data")
    (root / "notebooks").mkdir()
    for chapter in all_chapters():
        shutil.copy(chapter.script, root / "notebooks")
        shutil.copy(chapter.notebook, root / "notebooks")
    return os.environ | {"PYTHONPATH": str(root)}
