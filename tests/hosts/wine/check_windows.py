"""The whole Windows chain short of Excel itself, under Wine. .ci/wine runs this; the tests go in order."""

import pickle
import shutil
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from octocalc.cli.main import cli
from octocalc.hosts.excel.xlam import read_stamp
from octocalc.registry import functions
from tests.hosts.conformance import case
from tests.hosts.excel import mock as excel_mock
from tests.hosts.tables import disagreement
from tests.hosts.wine.machine import USER, new_computer
from tests.support import built, named_cells

STICK = "Clé USB"
PYTHON = "AppData/Local/octocalc-python/Scripts/python.exe"
ADDIN = "AppData/Roaming/Microsoft/Excel/XLSTART/octocalc.xlam"


@pytest.fixture(scope="module")
def windows():
    with new_computer() as computer:
        stick = computer.home / STICK
        made = CliRunner().invoke(cli, ["addin", "bundle", str(stick), "--python", "3.11"])
        assert made.exit_code == 0, made.output
        shutil.copy(Path(__file__).with_name("excel.py"), computer.home)
        computer.give(computer.home)
        computer.installed = computer.run("cmd", "/c", stick / "install.bat")
        yield computer


@pytest.fixture
def book(windows, request):
    """The depletion example, in a folder of its own."""
    path = windows.home / request.node.name[5:25] / "pêche 1.xlsx"
    path.parent.mkdir()
    path.write_bytes(built("depletion").data)
    windows.give(path.parent)
    return path


def octocalc(windows, *arguments, **options):
    return windows.run(windows.home / PYTHON, "-m", "octocalc", *arguments, **options)


def ask(windows, *calls):
    exchange = windows.home / "calls.pickle"
    exchange.write_bytes(pickle.dumps(calls))
    windows.give(exchange)
    windows.check(windows.home / PYTHON, windows.home / "excel.py", "ask", exchange)
    return pickle.loads(exchange.read_bytes())


def test_the_bundle_installs_for_a_user_with_an_accent_and_a_space(windows):
    status, output = windows.installed
    assert status == 0 and "octocalc is ready" in output, output[-2000:]
    python = read_stamp((windows.home / ADDIN).read_bytes())["python"]
    assert python == windows.path(windows.home / PYTHON) and USER in python


def test_the_doctor_is_content_until_defender_forbids_child_processes(windows):
    status, output = octocalc(windows, "doctor")
    assert status == 0 and "DLL started Python and got the right answer" in output, output
    rules = r"HKLM\Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    windows.check("reg", "add", rules, "/v", "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "/d", "1", "/f")
    status, output = octocalc(windows, "doctor")
    assert status == 1 and "creating child processes" in output and "`octocalc run`" in output, output


def test_every_function_answers_through_the_dll_as_it_does_on_linux(windows):
    given = {name: case(function, "omitted").arguments for name, function in functions().items()}
    replies = ask(windows, *(("calculate", excel_mock.as_given(*call)) for call in given.items()))
    found = {
        name: disagreement(excel_mock.as_rows(reply), excel_mock.call(name, *arguments))
        for (name, arguments), reply in zip(given.items(), replies, strict=True)
    }
    assert not {name: cells for name, cells in found.items() if cells}


def test_the_ribbons_commands(windows, book):
    new, copy, audit = (book.with_name(f"{name} é.xlsx") for name in ("new", "copy", "audit"))
    source = windows.path(book)
    requests = (
        ["exists", source],
        ["suggest", "values", book.name],
        ["snapshot", book.name],
        ["run", "example.depletion.fr", "fr", "", windows.path(new)],
        ["plan", source, "fr"],
        ["run", "values", "en", source, windows.path(copy)],
        ["run", "audit", "en", source, windows.path(audit)],
    )
    exists, suggested, snapshot, opened, plan, saved, audited = ask(
        windows, *(("ribbon", r) for r in requests)
    )
    assert exists is True and suggested[0] == "pêche 1-values.xlsx" and snapshot.endswith(book.name)
    assert opened == ("", windows.path(new))
    assert named_cells(new.read_bytes(), "Status") == named_cells(
        built("depletion", True, "fr").data, "Status"
    )
    assert plan[0].startswith("Actualisé") and plan[1] is False and "array" in plan
    assert saved[0].startswith("Saved ")
    assert not disagreement(*(named_cells(path.read_bytes(), "Estimates") for path in (copy, book)))
    assert audited[1] == windows.path(audit) and audit.exists(), audited


def test_the_ribbon_writes_the_advice_note(windows, book):
    book.write_bytes(built("stock").data)
    note = book.with_name("avis é.docx")
    (reply,) = ask(windows, ("ribbon", ["run", "report.fr", "fr", windows.path(book), windows.path(note)]))
    assert reply[0].startswith("La note est enregistrée") and zipfile.is_zipfile(note), reply


def test_run_reads_a_file_that_excel_holds_and_does_not_replace_it(windows, book):
    held = windows.home / PYTHON, windows.home / "excel.py", "hold", book, "run", book, "-o"
    status, output = windows.run(*held, book)
    assert status == 2 and "open in another program" in output, output
    assert list(book.parent.iterdir()) == [book] and book.read_bytes() == built("depletion").data
    windows.check(*held, book.with_name("out.xlsx"))
    assert not disagreement(*(named_cells(path.read_bytes(), "Estimates") for path in book.parent.iterdir()))


def test_a_folder_that_cannot_be_written_to_is_named_and_does_not_hang(windows, book):
    book.parent.chmod(0o555)
    status, output = octocalc(windows, "run", book, patience=240)
    book.parent.chmod(0o755)
    assert status == 2 and "folder is read-only" in output, output


def test_uninstalling_leaves_nothing(windows):
    output = windows.check("cmd", "/c", windows.home / STICK / "uninstall.bat")
    assert not (windows.home / ADDIN).exists() and not (windows.home / PYTHON).parents[1].exists(), output
