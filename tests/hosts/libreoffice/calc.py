"""A real LibreOffice with a profile of its own, and the extension installed there."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path
from unittest import mock

from octocalc.hosts.libreoffice import installation as libreoffice

PATIENCE = float(
    os.environ.get("OCTOCALC_TEST_PATIENCE", 300)
)  # seconds for one step, before LibreOffice is taken to hang


def uno_python():
    """A Python that can drive LibreOffice: its own, or the system's."""
    folder = libreoffice.program_folder()
    for python in (folder / "python", folder.parent / "Resources/python", Path("/usr/bin/python3")):
        if (
            python.exists()
            and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0
        ):
            return python
    return None


def why_absent():
    folder = libreoffice.program_folder()
    if sys.platform != "linux":
        return "the LibreOffice tests run on Linux only"
    if folder is None or libreoffice.version(folder) < libreoffice.OLDEST:
        return "LibreOffice 25.2 or later is not installed"
    return (
        None
        if libreoffice.has_python(folder) and uno_python()
        else "LibreOffice's Python (python3-uno) is absent"
    )


def environment(folder):
    """LibreOffice's own settings for where a user's and the shared extensions are kept."""
    (folder / "shared").mkdir(parents=True, exist_ok=True)
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES": (folder / "shared").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared" / "cache").as_uri(),
        "XDG_DATA_HOME": str(folder / "data"),
    }


def install(folder):
    with mock.patch.dict(os.environ, environment(folder)):
        libreoffice.install(libreoffice.program_folder())


class Calc:
    """Its methods are those of driver.Driver. `install` must have been given the same folder."""

    def __init__(self, folder, options=("--headless",), variables=None):
        self.folder = folder
        pipe = f"octocalc{uuid.uuid4().hex}"
        soffice = libreoffice.program_folder() / "soffice"
        with (folder / "soffice.log").open("wb") as log:
            self.process = subprocess.Popen(
                [
                    soffice,
                    *options,
                    "--norestore",
                    "--nolockcheck",
                    "--nologo",
                    "--nodefault",
                    f"--accept=pipe,name={pipe};urp;",
                ],
                env=libreoffice.environment() | environment(folder) | (variables or {}),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.driver = subprocess.Popen(
            [uno_python(), "-I", Path(__file__).with_name("driver.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __getattr__(self, method):
        def ask(*arguments):
            print(json.dumps([method, arguments], default=str), file=self.driver.stdin, flush=True)
            if not select.select([self.driver.stdout], [], [], PATIENCE)[0]:
                self.driver.kill()
            reply = json.loads(self.driver.stdout.readline() or '{"error": "LibreOffice does not answer"}')
            assert "error" not in reply, reply["error"]
            return reply["value"]

        return ask

    def load(self, data, name="book.xlsx", **options):
        """Open a workbook given as bytes, and close all others."""
        self.close_all()
        (self.folder / name).write_bytes(data)
        self.open(self.folder / name, options)

    def saved(self, name="saved.xlsx"):
        self.save(self.folder / name)
        return (self.folder / name).read_bytes()

    def workers(self):
        """The ids of the workers that this LibreOffice has started."""
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                ours = os.getsid(int(entry.name)) == self.process.pid
                if ours and b"octocalc.hosts.libreoffice.worker" in (entry / "cmdline").read_bytes():
                    found.append(int(entry.name))
        return found

    def kill_worker(self):
        (worker,) = self.workers()
        os.kill(worker, signal.SIGKILL)
        assert self.worker_ends()

    def worker_ends(self):
        deadline = time.monotonic() + 30
        while self.workers() and time.monotonic() < deadline:
            time.sleep(0.05)
        return not self.workers()

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        with contextlib.suppress(AssertionError, OSError, subprocess.TimeoutExpired):
            self.quit()
            self.process.wait(20)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.driver.kill()
        with contextlib.suppress(OSError):
            self.driver.communicate()
        self.process.wait()
