"""Every kind of workbook that we write is valid OOXML, so that Excel has nothing to repair.

It is slow, so it is no part of the usual tests: `pip install openxml-audit`, then `python -m pytest tests/schemas.py`.
That library holds each part against the schemas and rules of Microsoft's Open XML SDK.
"""

import io
import re
import zipfile

import pytest
from click.testing import CliRunner
from lxml import etree
from openxml_audit import FileFormat, OpenXmlValidator

from octocalc.cli.main import cli
from octocalc.recalc.cells import Sheets
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import templates
from octocalc.tables.references import Area
from tests.audit.sheets import saved, vpa
from tests.recalc.books import VPA, parts, with_cells
from tests.recalc.test_forms import as_excel_saves
from tests.support import built, edited

languages = pytest.mark.parametrize("lang", ["en", "fr"])
each_template = pytest.mark.parametrize("name", list(templates()))


@pytest.fixture
def faults(tmp_path):
    def faults(data):
        (tmp_path / "checked.xlsx").write_bytes(data)
        found = OpenXmlValidator(FileFormat.MICROSOFT_365).validate(tmp_path / "checked.xlsx").errors
        return [f"{fault.part_uri} {fault.path}: {fault.description}" for fault in found[:10]]

    return faults


def octocalc(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code < 2, result.output


@each_template
@languages
@pytest.mark.parametrize("example", [False, True], ids=["blank", "example"])
def test_templates_examples_and_values_copies(faults, name, lang, example):
    data = built(name, example, lang).data
    assert faults(data) == []
    assert faults(recalculate(data, values=True).data) == []


@each_template
def test_a_blank_templates_charts_hold_nothing_that_its_cells_do_not(name):
    package = Package(built(name, False, "en").data, name)
    sheets = Sheets(package)
    for part in (part for part in package.parts if re.fullmatch(r"xl/charts/chart\d+\.xml", part)):
        for reference in package.xml(part).iter("{*}f"):
            area = Area.parse(reference.text)
            cells, sheet = list(area.cells()), sheets[area.sheet]
            for point in reference.getparent().iter("{*}pt"):
                at = cells[int(point.get("idx"))]
                assert at in sheet.cells and sheet.saved(at) is not None, (part, reference.text)


@pytest.mark.parametrize("values", [False, True])
def test_runs_that_grow_fail_and_start_from_excels_forms(faults, values):
    first = recalculate(with_cells(A1=VPA, G1="=SUM(B2:B4)", G2='="a"&CHAR(1)', G3="=G1>0")).data
    for data in (
        edited(first, {"Data!A5": [[2004, 80, 40, 35]]}),
        edited(first, {"Data!C3": None}),
        with_cells(A1=VPA, B1="in the way"),
        as_excel_saves(first),
        as_excel_saves(first, "_xludf.", collapsed=True),
    ):
        assert faults(recalculate(data, values=values).data) == []


@languages
def test_audit_reports_migrations_exports_and_the_workshop(faults, tmp_path, lang):
    out, book = tmp_path / "out", tmp_path / "book.xlsx"
    book.write_bytes(built("assessment", True, lang).data)
    faulty = saved(tmp_path / "old.xlsx", vpa() | {"E24": "=F25+E9"})
    octocalc("audit", faulty, "-o", out / "report.xlsx", "--migrate", out / "migrated.xlsx", "--lang", lang)
    octocalc("export", book, "-o", out / "plain.xlsx", "--lang", lang)
    octocalc("workshop", out / "workshop", "--lang", lang)
    found = {path.name: faults(path.read_bytes()) for path in out.rglob("*.xlsx")}
    assert {"report.xlsx", "migrated.xlsx", "plain.xlsx"} < set(found)
    assert {name: listed for name, listed in found.items() if listed} == {}


@pytest.mark.parametrize(
    ("part", "right", "wrong"),
    [
        ("xl/worksheets/sheet1.xml", rb't="str"', b't="text"'),
        ("xl/worksheets/sheet1.xml", rb"(<f [^>]*>[^<]*</f>)(<v>[^<]*</v>)", rb"\2\1"),
        ("xl/worksheets/sheet1.xml", rb"(<dimension[^>]*>)(.*</sheetData>)", rb"\2\1"),
        ("xl/workbook.xml", rb' sheetId="1"', b""),
        ("xl/charts/chart1.xml", rb"<c:pt idx=", b"<c:pt index="),
    ],
)
def test_a_fault_is_found(faults, part, right, wrong):
    content, stream = parts(built("depletion").data), io.BytesIO()
    if "worksheets" in part:
        part = next(name for name, xml in content.items() if "worksheets" in name and re.search(right, xml))
    content[part], count = re.subn(right, wrong, content[part], count=1)
    etree.fromstring(content[part])  # it is still XML
    with zipfile.ZipFile(stream, "w") as archive:
        for name, xml in content.items():
            archive.writestr(name, xml)
    assert count == 1 and faults(stream.getvalue())
