"""The life of the process that calculates for LibreOffice, and the extension's menu."""

import io
import os
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.libreoffice.calc import Calc, install
from tests.support import named_cells, texts

CATCH = [["year", 1, 2], [2001, 90, 60], [2002, 80, 70]]


def calculates(calc, m):
    calc.open()
    calc.write("Sheet1!A1", CATCH)
    calc.enter("Sheet1!E1:G3", f"OCTO_VPA_N(A1:C3;{m};0.5;0.5)")
    return calc.read("Sheet1!E1:G3")[2][2] > 70


def test_the_worker_holds_no_socket_and_is_started_again_if_it_dies(calc):
    assert calculates(calc, 0.21)
    (worker,) = calc.workers()
    held = [os.readlink(entry) for entry in Path(f"/proc/{worker}/fd").iterdir()]
    assert any(name.startswith("pipe") for name in held) and not any(
        name.startswith("socket") for name in held
    )
    calc.kill_worker()
    assert calculates(calc, 0.22)
    assert len(calc.workers()) == 1 and calc.workers() != [worker]


def test_the_worker_ends_when_libreoffice_is_killed(office, tmp_path):
    install(tmp_path)
    with Calc(tmp_path) as calc:
        assert calculates(calc, 0.2)
        (worker,) = calc.workers()
        status = Path(f"/proc/{worker}/status").read_text()
        os.kill(int(status.split("PPid:")[1].split()[0]), 9)
        assert calc.worker_ends()


def test_the_menu_opens_templates_and_examples_and_saves_a_values_copy(calc, tmp_path):
    calc.open()
    calc.menu("new.depletion.fr", tmp_path / "blank.xlsx")
    calc.menu("example.depletion.en", tmp_path / "example.xlsx")
    assert {"blank.xlsx", "example.xlsx"} <= set(calc.documents())
    calc.switch("example.xlsx")
    calc.write("M", [[0.1]])
    shown = calc.read("Estimates")
    calc.menu("values", tmp_path / "values.xlsx")
    copy = (tmp_path / "values.xlsx").read_bytes()
    assert named_cells(copy, "Estimates")[1][1] == pytest.approx(shown[1][1], rel=1e-9)
    assert not any(
        "OCTO_" in str(cell.value) for cell in openpyxl.load_workbook(io.BytesIO(copy))["Estimates"]["A"]
    )


def test_the_menu_audits_the_open_workbook(calc, tmp_path):
    calc.open()
    calc.write("Sheet1!A1", CATCH)
    calc.enter("Sheet1!E1", "=B2/0", False)
    calc.menu("audit", tmp_path / "report.xlsx")
    assert "report.xlsx" in calc.documents()
    assert any("E1" in text for text in texts((tmp_path / "report.xlsx").read_bytes()))
