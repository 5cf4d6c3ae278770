"""Each usual failure is planted on a mocked Windows, and must give its own cure and no other."""

import subprocess
import sys

import pytest
from click.testing import CliRunner

from octocalc.cli.main import cli
from octocalc.hosts import libraries
from octocalc.hosts.excel import doctor as doctor_excel
from octocalc.hosts.excel import installation as excel
from octocalc.hosts.excel import link as excel_link
from octocalc.hosts.parts import stamp
from tests.hosts.excel.saved_by_excel import linked
from tests.hosts.excel.vba import xlam
from tests.hosts.excel.windows_mock import EXCEL, with_excel
from tests.support import built

OFFICE, POLICY = r"Software\Microsoft\Office\16.0", r"Software\Policies\Microsoft\Office\16.0"


@pytest.fixture
def registry(tmp_path, monkeypatch):
    found = with_excel(monkeypatch, tmp_path)
    excel.addin_path().parent.mkdir(parents=True)
    excel.addin_path().write_bytes(xlam())
    monkeypatch.setattr(
        subprocess, "run", lambda command, **_options: subprocess.CompletedProcess(command, 0)
    )
    return found


def faults(*arguments):
    result = CliRunner().invoke(cli, ["doctor", *arguments], catch_exceptions=False)
    found = [line for line in result.output.splitlines() if line.startswith("!!")]
    assert result.exit_code == bool(found)
    return found


def fault(*arguments):
    (only,) = faults(*arguments)
    return only


def test_a_sound_installation_has_no_fault(registry):
    registry.put("HKCU", rf"{OFFICE}\Excel\Security", "RequireAddinSig", 0)
    registry.put("HKCU", rf"{OFFICE}\Excel\Options", "OPEN", '"xlwings.xlam"')
    assert faults() == [] and "got the right answer" in CliRunner().invoke(cli, ["doctor"]).output


def test_with_no_excel_it_says_so(registry):
    registry.keys.clear()
    assert faults() == [] and "Excel for Windows is not on" in CliRunner().invoke(cli, ["doctor"]).output


@pytest.mark.parametrize(
    ("key", "name", "value", "cure"),
    [
        (
            EXCEL,
            "",
            r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel_16\excel.exe",
            "Install Office",
        ),
        (rf"{OFFICE}\Excel\Security", "RequireAddinSig", 1, "Trust Center"),
        (rf"{OFFICE}\Excel\Security", "DisableAllAddins", 1, "Trust Center"),
        (rf"{POLICY}\excel\security\trusted locations", "alllocationsdisabled", 1, "administrator"),
        (rf"{POLICY}\common", "vbaoff", 1, "administrator"),
        (rf"{POLICY}\common\security", "requirealwaysonmacrosig", 1, "administrator"),
        (rf"{OFFICE}\Excel\Options", "OPEN1", r'"D:\old\Octocalc.xlam"', "Untick"),
        (
            rf"{OFFICE}\Excel\Resiliency\DisabledItems",
            "1A2B",
            b"\1\0\0\0" + r"c:\xlstart\OctoCalc.xlam".encode("utf-16-le"),
            "Disabled Items",
        ),
    ],
)
def test_a_fault_in_the_registry(registry, key, name, value, cure):
    registry.put("HKCU", key, name, value)
    assert cure in fault() and fault("--lang", "fr") != fault()


DEFENDER, RULE = r"Microsoft\Windows Defender", "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"


@pytest.mark.parametrize(("mode", "blocks"), [(1, True), (6, True), (0, False), (2, False)])
@pytest.mark.parametrize(
    ("key", "name", "value"),
    [
        (rf"Software\{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules", RULE, int),
        (rf"Software\Policies\{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules", RULE, str),
        (rf"Software\Policies\{DEFENDER}\Policy Manager", "ASRRules", f"be9ba2d9-53ea=1|{RULE}={{}}".format),
    ],
)
def test_defenders_rule_against_child_processes(registry, key, name, value, mode, blocks):
    registry.put("HKLM", key, name, value(mode))
    assert ["child processes" in text and "`octocalc run`" in text for text in faults()] == [True] * blocks


def test_excel_from_the_store_may_have_no_registry_key(registry, tmp_path):
    registry.keys.clear()
    (tmp_path / "Aïcha N'Diaye/LOCALAPPDATA/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(
        parents=True
    )
    assert "This Excel comes from the Microsoft Store" in fault()


def test_python_from_the_store(registry, monkeypatch):
    monkeypatch.setattr(
        sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    )
    assert "python.org" in fault()


def test_python_in_onedrive(registry, monkeypatch):
    monkeypatch.setenv("OneDriveCommercial", sys.prefix)
    assert "Python is in OneDrive" in fault()


def test_a_path_outside_the_code_page(registry, monkeypatch):
    monkeypatch.setattr(excel_link, "in_code_page", lambda _path: False)
    monkeypatch.setattr(excel_link, "startable", lambda path: path)
    assert "OCTOCALC_HOME" in fault()


def test_a_missing_dll(registry, tmp_path):
    next(tmp_path.glob("xlwings32*.dll")).unlink()
    assert "xlwings32" in fault()


def test_an_absent_or_damaged_addin(registry):
    excel.addin_path().write_bytes(xlam()[:5000])
    assert "is damaged" in fault()
    excel.addin_path().unlink()
    assert "is not installed" in fault()


@pytest.mark.parametrize("changed", ["python", "octocalc", "xlwings", "contents"])
def test_an_upgrade_or_a_move(registry, monkeypatch, changed):
    monkeypatch.setattr(doctor_excel, "stamp", lambda: stamp() | {changed: "other"})
    assert "before an upgrade" in fault()


def test_a_library_that_is_missing_or_upgraded_too_far(registry, monkeypatch):
    real = libraries.version
    monkeypatch.setattr(libraries, "version", lambda name: "9.0" if name == "xlwings" else real(name))
    assert "xlwings is at version 9.0" in fault()
    monkeypatch.setattr(libraries, "version", lambda name: real("no-such" if name == "scipy" else name))
    assert "scipy is missing" in fault()


def test_a_server_that_does_not_answer(registry, monkeypatch):
    def failed(command, stderr, **_options):
        stderr.write(b"Could not activate Python COM server")
        return subprocess.CompletedProcess(command, 1)

    monkeypatch.setattr(subprocess, "run", failed)
    assert "Could not activate" in fault()


def test_a_workbook_linked_to_another_computer(registry, tmp_path):
    for kind in ("path", "startup"):
        (tmp_path / f"{kind}.xlsx").write_bytes(linked(built("assessment").data, kind))
    assert r"C:\Users\other" in fault(str(tmp_path / "path.xlsx"))
    assert faults(str(tmp_path / "startup.xlsx")) == []
