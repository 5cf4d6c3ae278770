import gc
import os
import tempfile

import pytest

from octocalc.cli.startup import keep_freed_memory
from tests.hosts.libreoffice.calc import Calc, install, why_absent
from tests.support import BUILDS


def pytest_configure(config):
    gc.set_threshold(50_000)  # a workbook is a million small objects, and no garbage
    keep_freed_memory()
    if not hasattr(config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        os.environ[BUILDS] = folder.name
        config.add_cleanup(folder.cleanup)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def office():
    """Skips a test where there is no LibreOffice. In CI, that is a failure."""
    if reason := why_absent():
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def calc(office, tmp_path_factory):
    """One headless LibreOffice for all the tests."""
    folder = tmp_path_factory.mktemp("calc")
    install(folder)
    with Calc(folder) as running:
        yield running
