"""When the computer runs short, the command says so and fails. These need a process of their own."""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from tests.recalc.books import parts, with_cells

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits are set as Linux has them")
LIMITED = """
import resource, sys
from octocalc.cli.main import main
import octocalc.recalc.recalculate
kind, limit = sys.argv.pop(1), int(sys.argv.pop(1))
limit += int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() if kind == "AS" else 0
resource.setrlimit(getattr(resource, "RLIMIT_" + kind), (limit, limit))
main()
"""


def limited(kind, limit, *arguments, **options):
    """The command, with so many bytes of file (FSIZE), or of memory beyond its start (AS)."""
    command = [sys.executable, "-c", LIMITED, kind, str(limit), *arguments]
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, env=environment, **options)


@pytest.mark.parametrize("full", [True, False], ids=["no room", "cut short"])
def test_a_full_disk_on_stdout(tmp_path, full):
    (tmp_path / "catch.csv").write_text(
        "year,1,2\n" + "".join(f"{y},{y % 7 + 50},30\n" for y in range(1900, 2000))
    )
    with open("/dev/full" if full else tmp_path / "f.csv", "w") as out:
        call = [
            "call",
            "OCTO_VPA_F",
            f"catch=@{tmp_path / 'catch.csv'}",
            "m=0.2",
            "f_oldest=0.5",
            "f_last=0.5",
        ]
        result = limited("FSIZE", 1000, *call, stdout=out)
    assert result.returncode == 2
    assert result.stderr == "The output is incomplete: the disk is full, or the file too large.\n"


def large_book(rows, sheet):
    """A column of numbers under one formula, or on the sheet beside it."""
    content, stream = parts(with_cells(A1="=SUM(Data!B:B)")), io.BytesIO()
    numbers = "".join(
        f'<row r="{r}">' + "".join(f'<c r="{c}{r}"><v>{r}</v></c>' for c in "ABCDEFGH") + "</row>"
        for r in range(5, rows)
    )
    part = f"xl/worksheets/sheet{sheet}.xml"
    content[part] = content[part].replace(b"</sheetData>", numbers.encode() + b"</sheetData>")
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, xml in content.items():
            archive.writestr(name, xml)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("sheet", "megabytes"), [(2, 5), (1, 60), (2, 45)], ids=["unzipping", "parsing", "engine"]
)
def test_too_little_memory_is_not_called_damage(tmp_path, sheet, megabytes):
    (tmp_path / "big.xlsx").write_bytes(large_book(50_000, sheet))
    result = limited("AS", megabytes * 2**20, "run", tmp_path / "big.xlsx")
    assert result.returncode == 2 and result.stderr.startswith("There is not enough memory"), result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["big.xlsx"]
