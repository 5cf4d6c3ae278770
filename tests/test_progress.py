import io
import sys
import time

import pytest

from octocalc.progress import show_progress, track


@pytest.mark.parametrize("terminal", [True, False])
def test_a_slow_run_has_a_bar_on_a_terminal_only(monkeypatch, terminal):
    stream = io.StringIO()
    monkeypatch.setattr(stream, "isatty", lambda: terminal)
    monkeypatch.setattr(sys, "stderr", stream)
    with show_progress():
        for _step in track(range(3), "draws"):
            time.sleep(0.3)
    assert ("draws" in stream.getvalue()) == terminal
