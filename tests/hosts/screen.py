"""An X screen of the tests' own."""

import contextlib
import subprocess

SIZE = (1400, 900)


@contextlib.contextmanager
def screen(folder):
    """Gives its DISPLAY. Its pixels are in the file Xvfb_screen0 of that folder."""
    options = [
        "-displayfd",
        "1",
        "-screen",
        "0",
        "{}x{}x24".format(*SIZE),
        "-nolisten",
        "tcp",
        "-noreset",
        "-fbdir",
        folder,
    ]
    quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, **quiet) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()
