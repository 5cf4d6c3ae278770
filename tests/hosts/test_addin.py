"""`octocalc addin`, and the Windows installer's own script."""

import email
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from packaging.requirements import Requirement

from octocalc.cli.main import cli
from octocalc.hosts.excel import bundle
from octocalc.hosts.excel import installation as excel
from octocalc.hosts.excel.xlam import read_stamp
from octocalc.hosts.parts import ADDIN, stamp, zipped
from octocalc.hosts.wheel import WHEEL, build_wheel
from tests.hosts.excel.windows_mock import with_excel
from tests.hosts.libreoffice import calc


def addin(*arguments):
    return CliRunner().invoke(cli, ["addin", *map(str, arguments)], catch_exceptions=False)


def test_build_works_from_an_installed_wheel_outside_the_checkout(tmp_path):
    (tmp_path / WHEEL).write_bytes(build_wheel())
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        "site",
        WHEEL,
    ]
    subprocess.run(pip, cwd=tmp_path, check=True, capture_output=True)
    code = (
        "import sys, octocalc.addin as a; assert a.__file__.startswith(sys.path[0]); import octocalc.__main__"
    )
    command = [sys.executable, "-P", "-c", code, "addin", "build", "pêche 1"]
    subprocess.run(command, cwd=tmp_path, check=True, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    assert read_stamp((tmp_path / "pêche 1/octocalc.xlam").read_bytes())["python"] == sys.executable
    assert (
        zipfile.is_zipfile(tmp_path / "pêche 1/octocalc.oxt") and (tmp_path / "pêche 1/lite" / WHEEL).exists()
    )


def test_install_and_remove_in_excel_touch_our_file_alone(tmp_path, monkeypatch):
    with_excel(monkeypatch, tmp_path)
    start = tmp_path / "Aïcha N'Diaye/APPDATA/Microsoft/Excel/XLSTART"
    assert addin("install").exit_code == 0
    (start / "xlwings.xlam").write_text("theirs")
    (start / "~$octocalc.xlam").write_text("left by a crash")
    assert addin("install").exit_code == 0
    assert read_stamp((start / "octocalc.xlam").read_bytes()) == stamp()
    assert "Removed from Excel" in addin("remove").output and "was not installed" in addin("remove").output
    assert [path.name for path in start.iterdir()] == ["xlwings.xlam"]


@pytest.mark.parametrize("command", ["install", "remove"])
def test_a_running_excel_is_to_be_closed(tmp_path, monkeypatch, command):
    def locked(*_arguments, **_options):
        raise PermissionError(32, "in use by another process")

    with_excel(monkeypatch, tmp_path)
    monkeypatch.setattr(Path, "unlink", locked)
    result = addin(command)
    assert result.exit_code == 1 and "Close every Excel window" in result.output


def test_every_way_of_installing_refuses_python_from_the_store(installer, tmp_path, monkeypatch):
    with_excel(monkeypatch, tmp_path)
    monkeypatch.setattr(
        sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    )
    for result in (addin("install"), addin("build", tmp_path / "built")):
        assert result.exit_code and "Microsoft Store" in result.output and "python.org" in result.output
    assert installer["main"]() == 3  # on which install.bat tries the next Python, and at last gives that cure
    assert not any(
        path.exists() for path in (excel.addin_path(), tmp_path / "built", tmp_path / "octocalc-python")
    )


def test_with_neither_program_install_fails_plainly(tmp_path, monkeypatch):
    with_excel(monkeypatch, tmp_path).keys.clear()
    result = addin("install")
    assert (
        result.exit_code == 1 and "Nothing was installed" in result.output and not excel.addin_path().exists()
    )


def test_install_doctor_and_remove_in_a_real_libreoffice(office, tmp_path, monkeypatch):
    for name, value in calc.environment(tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(excel, "program", lambda: "")
    monkeypatch.setenv("APPDATA", str(tmp_path))
    output = addin("install").output
    assert "Excel for Windows is not on" in output and "Installed in LibreOffice" in output
    assert ("for every user of this computer" in output) is (os.geteuid() == 0)
    assert CliRunner().invoke(cli, ["doctor"]).exit_code == 0
    assert "Removed from LibreOffice" in addin("remove").output


def test_a_bundle_made_on_any_system_holds_what_windows_needs(tmp_path, monkeypatch):
    index = {
        "first": {
            "1.0": ['pywin32; sys_platform == "win32"', 'appscript; sys_platform == "darwin"', "second<2"]
        },
        "second": {"2.0": [], "1.0": ['pytest; extra == "test"', 'old; python_version < "3.12"']},
        "pywin32": {"1.0": []},
        "old": {"1.0": []},
    }

    def download(wanted, version, folder):
        for needed in map(Requirement, wanted):
            number = next(number for number in index[needed.name] if number in needed.specifier)
            about = "".join(f"Requires-Dist: {line}\n" for line in index[needed.name][number])
            wheel = folder / f"{needed.name}-{number}-cp{version.replace('.', '')}-none-win_amd64.whl"
            wheel.write_bytes(zipped({"x.dist-info/METADATA": about}))
        return list(folder.iterdir())

    monkeypatch.setattr(bundle, "_download", download)
    monkeypatch.setattr(bundle, "requirements", lambda: [Requirement("first"), Requirement("second")])
    assert addin("bundle", tmp_path, "--python", "3.11", "--python", "3.13").exit_code == 0
    names = {path.name.removesuffix("-none-win_amd64.whl") for path in (tmp_path / "wheels").iterdir()}
    both = {f"{name}-1.0-cp{tag}" for name in ("first", "second", "pywin32") for tag in (311, 313)}
    assert names == {*both, "old-1.0-cp311", WHEEL, "bundle.txt"}
    assert (tmp_path / "install.bat").exists() and (tmp_path / "install.py").exists()
    assert (tmp_path / "wheels/bundle.txt").read_text().split() == [WHEEL, "3.11", "3.13"]
    assert addin("bundle", tmp_path / "other", "--python", "3.9").exit_code == 2


def test_our_wheel_asks_for_the_libraries_and_not_the_test_tools(tmp_path):
    (tmp_path / WHEEL).write_bytes(build_wheel())
    with zipfile.ZipFile(tmp_path / WHEEL) as archive:
        about = email.message_from_bytes(archive.read(next(n for n in archive.namelist() if "METADATA" in n)))
    names = {Requirement(text).name for text in about.get_all("Requires-Dist")}
    assert {"numpy", "xlwings"} <= names and "pytest" not in names


def test_batch_files_have_the_line_ends_that_cmd_needs():
    scripts = [path.read_bytes() for path in (ADDIN / "windows").glob("*.bat")]
    assert scripts and all(data.isascii() and data.count(b"\n") == data.count(b"\r\n") for data in scripts)


@pytest.fixture
def installer(tmp_path, monkeypatch):
    """Its globals, as in a bundle for this Python, with pip and venv replaced."""
    (tmp_path / "wheels").mkdir()
    (tmp_path / "wheels/bundle.txt").write_text(f"{WHEEL}\n3.{sys.version_info.minor}\n")
    monkeypatch.setenv("OCTOCALC_HOME", str(tmp_path))
    monkeypatch.setattr("venv.create", lambda folder, with_pip: folder.mkdir())
    found = {"__name__": "install", "__file__": str(tmp_path / "install.py")}
    exec((ADDIN / "windows/install.py").read_text(encoding="utf-8"), found)
    return found


def test_the_installer_uses_no_index_with_a_bundle_then_installs_and_checks(installer):
    commands = []
    installer["run"] = lambda _folder, *arguments: commands.append(arguments) or True
    assert installer["main"]() == 0
    assert "--no-index" in commands[0] and [command[1] for command in commands] == [
        "install",
        "addin",
        "doctor",
    ]


def test_a_failed_installation_leaves_the_old_one(installer, tmp_path):
    (tmp_path / "octocalc-python").mkdir()
    (tmp_path / "octocalc-python/old").touch()
    installer["run"] = lambda *_arguments: False
    assert installer["main"]() == 1 and (tmp_path / "octocalc-python/old").exists()


def test_the_installer_passes_over_a_python_that_the_bundle_does_not_serve(installer, tmp_path):
    (tmp_path / "wheels/bundle.txt").write_text(f"{WHEEL}\n3.99\n")
    assert installer["main"]() == 3 and not (tmp_path / "octocalc-python").exists()
