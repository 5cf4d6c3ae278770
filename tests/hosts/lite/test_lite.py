"""The files for xlwings Lite. Lite itself cannot run here: these check the script, and the wheel as it imports it."""

from functools import cache

from octocalc.hosts.lite.files import lite_files
from octocalc.registry import functions
from octocalc.tables.grid import CellError
from tests.hosts.excel import mock as excel_mock
from tests.hosts.lite import browser
from tests.support import cells


@cache
def script():
    """Its functions, under the decorators of xlwings' Windows part, which take the same options as Lite's."""
    excel_mock.call("OCTO_TABLE")
    found = {}
    with excel_mock.as_on_windows():
        exec(lite_files()["main.py"], found)
    found["unpack"] = lambda: None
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


def test_functions_run_from_the_wheel_with_only_the_listed_libraries(tmp_path):
    """check_libraries.py does the same for every function."""
    names = ("OCTO_VPA_N", "OCTO_CHECK")
    assert browser.results(tmp_path, names) == {name: cells(name, **browser.example(name)) for name in names}
