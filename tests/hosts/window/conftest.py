"""The files named check_*.py here open a real window. .ci/window runs them; the ordinary test command does not."""

import contextlib

import pytest

from tests.hosts.libreoffice.calc import install
from tests.hosts.window.window import Window


@pytest.fixture
def start(office, tmp_path):
    """start(lang) gives a Window with the extension newly installed, which is closed after the test."""
    with contextlib.ExitStack() as windows:

        def started(lang="en", **variables):
            install(tmp_path / "office")
            return windows.enter_context(Window(tmp_path / "office", lang, variables))

        yield started
