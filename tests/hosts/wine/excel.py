"""Runs on Windows, in the installed octocalc, and stands in for Excel.

excel.py ask FILE          makes each call that FILE lists, through xlwings' DLL, and writes the replies there
excel.py hold FILE ARGS    keeps FILE open as Excel does, while `octocalc ARGS` runs
"""

import pickle
import subprocess
import sys
from pathlib import Path

import win32file

from octocalc.hosts.excel import probe

verb, path, *arguments = sys.argv[1:]
if verb == "ask":
    server = probe.server()
    replies = [probe.call_udf(server, udf, given) for udf, given in pickle.loads(Path(path).read_bytes())]
    Path(path).write_bytes(pickle.dumps(replies))
else:
    both = win32file.GENERIC_READ | win32file.GENERIC_WRITE
    held = win32file.CreateFile(path, both, win32file.FILE_SHARE_READ, None, win32file.OPEN_EXISTING, 0, None)
    sys.exit(subprocess.call([sys.executable, "-m", "octocalc", *arguments]))
