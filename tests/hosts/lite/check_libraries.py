"""The versions that Pyodide 0.27 gives xlwings Lite, here in CPython. .ci/lite runs this."""

import os
import subprocess
import sys

import pytest

from octocalc.registry import functions
from tests.hosts.lite import browser
from tests.hosts.tables import disagreement
from tests.support import cells

PYODIDE = ("numpy==2.0.2", "scipy==1.14.1", "pandas==2.2.3")


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    """Variables that put those libraries first."""
    folder = tmp_path_factory.mktemp("pyodide")
    options = ["--quiet", "--no-deps", "--no-compile", "--only-binary=:all:", "--target", folder]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, *PYODIDE, "pytz", "tzdata"], check=True)
    variables = os.environ | {"PYTHONPATH": str(folder)}
    asked = [sys.executable, "-c", "import scipy; print(scipy.__version__)"]
    assert subprocess.check_output(asked, env=variables, text=True).startswith("1.14.")
    return variables


def test_every_function_gives_its_usual_result(older, tmp_path):
    results = browser.results(tmp_path, functions(), older)
    found = {name: disagreement(rows, cells(name, **browser.example(name))) for name, rows in results.items()}
    assert len(found) == len(functions()) and not {name: bad for name, bad in found.items() if bad}


def test_every_example_workbook_calculates(older, tmp_path):
    """They reach options that the functions' own examples leave out."""
    done = subprocess.run(
        [sys.executable, "-m", "octocalc", "demo", tmp_path], env=older, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
