"""The files for xlwings Lite. Lite itself cannot run here: these check the script, and the wheel as it imports it."""

import pickle
import subprocess
import sys
from functools import cache

from octocalc.hosts.lite.files import lite_files
from octocalc.hosts.wheel import WHEEL
from octocalc.registry import functions
from octocalc.tables.grid import CellError
from tests.hosts.conformance import plain
from tests.hosts.excel import mock as excel_mock
from tests.support import cells

# Every function's example, with the wheel as the only octocalc, and without the libraries that a browser lacks.
_IN_A_BROWSER = """
import pickle, sys, types
xlwings = sys.modules["xlwings"] = types.ModuleType("xlwings")
xlwings.func, xlwings.arg = (lambda f: f), (lambda *a, **k: lambda f: f)
for name in "click formualizer lxml openpyxl pyopenvba python_calamine tqdm xlsxwriter".split():
    sys.modules[name] = None
import main
main.WHEEL = sys.argv[1]
results = {name: getattr(main, name)(**given) for name, given in pickle.load(sys.stdin.buffer).items()}
paths = [m.__file__ for name, m in sys.modules.items() if name.startswith("octocalc")]
assert all(path.startswith(main.WHEEL) for path in paths), paths
pickle.dump(results, sys.stdout.buffer)
"""


@cache
def script():
    """Its functions, under the decorators of xlwings' Windows part, which take the same options as Lite's."""
    excel_mock.call("OCTO_TABLE")
    found = {}
    with excel_mock.as_on_windows():
        exec(lite_files()["main.py"], found)
    found["WHEEL"] = sys.path[0]
    return found


def test_each_function_is_declared_with_its_arguments_and_help():
    for name, function in functions().items():
        declared = script()[name].__xlfunc__
        assert declared["ret"]["doc"] == function.summary
        assert [(a["name"], a["doc"], a["options"]) for a in declared["args"]] == [
            (a.name, a.help, {"ndim": 2, "err_to_str": True}) for a in function.arguments
        ]


def test_a_failure_is_an_error_with_its_message():
    ((first, text),) = script()["OCTO_TABLE"]([["year", 1, 2], [2001, 5, "#DIV/0!"], [2002, 6, 8]])
    assert first == CellError().code and "#DIV/0!" in text


def test_the_probe_tells_whether_blanks_arrive_as_zero():
    assert [script()["OCTO_LITE_BLANKS"]([[cell, cell]])[:2] for cell in (0, None, "")] == ["WA", "OK", "OK"]


def test_every_function_runs_from_the_wheel_with_only_the_listed_libraries(tmp_path):
    for name, data in lite_files().items():
        (tmp_path / name).write_bytes(data)
    examples = {  # as plain cells: unpickling our own types would import the checkout
        name: {argument: plain(value) for argument, value in function.example().items()}
        for name, function in functions().items()
    }
    command = [sys.executable, "-c", _IN_A_BROWSER, str(tmp_path / WHEEL)]
    done = subprocess.run(command, cwd=tmp_path, input=pickle.dumps(examples), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    results = pickle.loads(done.stdout)
    assert {name: rows[0] for name, rows in results.items() if rows[0][0] == "#VALUE!"} == {}
    assert results["OCTO_VPA_N"] == cells("VPA_N", **examples["OCTO_VPA_N"])
