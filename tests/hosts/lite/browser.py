"""Lite's script, with the wheel as the only octocalc, and without the libraries that a browser lacks."""

import pickle
import subprocess
import sys

from octocalc.hosts.lite.files import lite_files
from octocalc.hosts.wheel import WHEEL
from octocalc.registry import functions
from tests.hosts.conformance import plain

_IN_A_BROWSER = """
import pickle, sys, tempfile, types
xlwings = sys.modules["xlwings"] = types.ModuleType("xlwings")
xlwings.func, xlwings.arg = (lambda f: f), (lambda *a, **k: lambda f: f)
absent = "click docx formualizer lxml matplotlib openpyxl pyopenvba python_calamine statsmodels tqdm xlrd xlsxwriter"
sys.modules.update(dict.fromkeys(absent.split()))
import main
main.WHEEL, tempfile.tempdir = sys.argv[1:]
results = {name: getattr(main, name)(**given) for name, given in pickle.load(sys.stdin.buffer).items()}
paths = [m.__file__ for name, m in sys.modules.items() if name.startswith("octocalc")]
assert all(path.startswith(sys.argv[2]) for path in paths), paths
pickle.dump(results, sys.stdout.buffer)
"""


def example(name):
    """As plain cells: unpickling our own types would import the checkout."""
    given = functions()[name].example()
    return {argument: plain(value) for argument, value in given.items() if value is not None}


def results(folder, names, variables=None):
    """What each of those functions gives for its example."""
    for name, data in lite_files().items():
        (folder / name).write_bytes(data)
    examples = pickle.dumps({name: example(name) for name in names})
    command = [sys.executable, "-c", _IN_A_BROWSER, str(folder / WHEEL), str(folder)]
    done = subprocess.run(command, cwd=folder, input=examples, capture_output=True, env=variables)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)
