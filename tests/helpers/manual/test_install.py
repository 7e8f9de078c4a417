"""The wheel, in a clean environment: no make, an awkward folder, an ASCII locale."""

import json
import os
import subprocess
import sys
import urllib.error
import urllib.request
import venv
import zipfile

import pytest

from tests.lab_server import lab_server
from tools import ROOT

pytestmark = pytest.mark.slow

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
ENV = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")} | ASCII


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    out = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", out]
    subprocess.run(build, cwd=ROOT, check=True)
    return next(out.glob("*.whl"))


@pytest.fixture(scope="module")
def command(wheel, tmp_path_factory):
    home = tmp_path_factory.mktemp("clean environment")
    venv.create(home, with_pip=True)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    install = ["install", "-q", "--no-compile", "-c", ROOT / "requirements.txt", wheel]
    subprocess.run([scripts / "python", "-m", "pip", *install], check=True)
    return scripts / "mc-solutions"


@pytest.fixture
def here(tmp_path):
    (tmp_path / "mes études à moi").mkdir()
    return tmp_path / "mes études à moi"


def test_the_wheel_holds_the_manual_and_no_litter(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert sum(name.endswith(".ipynb") for name in names) == 8
    assert {"helpers/data/cars.csv", "helpers/marking/answers.json"} <= set(names)
    assert all(
        name.startswith(("helpers/", "monte_carlo_solutions-")) for name in names
    )


def test_run_and_practice(command, here):
    for arguments in (["run", "1", "--out", "résultats"], ["practice", "6"]):
        done = subprocess.run(
            [command, *arguments], cwd=here, env=ENV, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")
    assert "✓" in (here / "résultats" / "01_basic_programming.ipynb").read_text("utf-8")
    assert (here / "workbooks" / "06_metropolis_hastings_workbook.ipynb").exists()


def test_lab_serves_a_copy_on_loopback_behind_its_token(command, here):
    mine = here / "cahiers à lire" / "01_basic_programming.ipynb"
    mine.parent.mkdir()
    mine.write_text("my changes")
    fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    with lab_server(command, mine.parent.name, cwd=here, env=ENV) as server:
        assert server["hostname"] == "127.0.0.1" and server["token"]
        with pytest.raises(urllib.error.HTTPError, match="403"):
            fetch(f"{server['url']}api/contents")
        query = f"?token={server['token']}"
        listing = json.load(fetch(f"{server['url']}api/contents{query}"))
        chapter = f"{server['url']}api/contents/02_random_variables.ipynb{query}"
        assert json.load(fetch(chapter))["content"]["cells"]
        assert b"JupyterLab" in fetch(f"{server['url']}lab{query}").read()
    assert len(listing["content"]) == 8 and mine.read_text() == "my changes"
