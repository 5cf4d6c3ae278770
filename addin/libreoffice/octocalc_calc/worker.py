"""The pipe to octocalc/hosts/libreoffice/worker.py, which runs in octocalc's own Python."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import threading
from typing import Any


class NoAnswer(Exception):
    """The worker cannot be started, or failed."""


class Worker:
    """Started on first use, and again whenever it has died."""

    def __init__(self, python: str) -> None:
        self._python = python
        self._process: Any = None
        self._lock = threading.Lock()

    def ask(self, do: str, **request: Any) -> dict[str, Any]:
        line = json.dumps({"do": do, **request}).encode() + b"\n"
        with self._lock:
            reason = ""
            for _attempt in range(2):
                try:
                    self._process = self._process or self._start()
                    self._process.stdin.write(line)
                    self._process.stdin.flush()
                    reply = json.loads(self._process.stdout.readline())
                except (OSError, ValueError) as error:
                    reason = str(error) if isinstance(error, OSError) else self._python
                    self.stop()
                    continue
                if "crash" in reply:
                    raise NoAnswer(reply["crash"])
                return reply
        raise NoAnswer(reason)

    def _start(self) -> Any:
        # LibreOffice points these variables at its own Python and libraries. -P keeps out the current folder.
        own = ("PYTHON", "LD_LIBRARY_PATH", "DYLD_", "URE_BOOTSTRAP", "UNO_PATH")
        return subprocess.Popen(
            [self._python, "-P", "-m", "octocalc.hosts.libreoffice.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={name: value for name, value in os.environ.items() if not name.upper().startswith(own)},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with contextlib.suppress(OSError):
                    pipe.close()
