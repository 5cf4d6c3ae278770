"""octocalc.xlam as other people's tools see it: oletools, calamine and pyvbaanalysis."""

import io
import re
import subprocess
import sys
import warnings
import zipfile
from functools import cache
from importlib.metadata import version

import pytest
from lxml import etree
from pyopenvba.interpreter import Interpreter
from python_calamine import CalamineWorkbook

from octocalc.hosts.excel import link as excel_link
from octocalc.hosts.excel import vba
from octocalc.hosts.excel.xlam import build_xlam, modules, read_stamp
from octocalc.hosts.parts import stamp
from octocalc.registry import functions
from octocalc.tables.references import Area
from tests.support import ROOT

xlam = cache(build_xlam)


@cache
def read_back():
    with warnings.catch_warnings(action="ignore"):  # of its own use of pyparsing
        from oletools.olevba import VBA_Parser

    found = VBA_Parser("octocalc.xlam", data=xlam()).extract_macros()
    return {name.partition(".")[0]: code.replace("\r\n", "\n") for _file, _stream, name, code in found}


def part(name):
    with zipfile.ZipFile(io.BytesIO(xlam())) as archive:
        return archive.read(name)


@cache
def texts():
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(xlam())).get_sheet_by_index(0)
    return {key: said for key, *said in sheet.to_python()}


def analysed(path):
    command = [sys.executable, "-m", "pyvbaanalysis", str(path)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8")


def test_static_analysis_finds_nothing_at_any_level(tmp_path):
    (tmp_path / "octocalc.xlam").write_bytes(xlam())
    done = analysed(tmp_path / "octocalc.xlam")
    assert done.returncode == 0, done.stdout


def test_an_argument_may_have_any_name_that_vba_reserves(tmp_path):
    def source(names):
        subs = (
            f"Public Sub S{i}(Optional {name})\nDebug.Print {name}\nEnd Sub\n" for i, name in enumerate(names)
        )
        return "Option Explicit\n" + "".join(subs)

    words = [
        "function",
        "date",
        "type",
        "scale",
        "step",
        "input",
        "error",
        "option",
        "open",
        "to",
        "name",
        "len",
    ]
    (tmp_path / "Ours.bas").write_text(source(map(vba.parameter, words)))
    (tmp_path / "Plain.bas").write_text(source(words).replace("Public Sub S", "Public Sub P"))
    found = analysed(tmp_path).stdout
    assert "Plain" in found and "Ours" not in found


def test_oletools_reads_back_every_module_as_written():
    assert set(read_back()) == {*modules(), "Sheet1"}
    for name, code in modules().items():
        assert re.sub(r"(?m)^Attribute .*\n", "", read_back()[name]).strip() == code.strip()


def test_the_source_is_within_vbas_limits():
    for code in read_back().values():
        assert code.isascii() and max(map(len, code.splitlines())) < 1024
        assert not re.search(r"(?:.* _\n){25}", code)
    assert not [name for name in functions() if Area.parse(name) or len(name) > 255]


def test_excel_lists_our_functions_and_none_of_their_helpers():
    listed = [code for code in read_back().values() if "Option Private Module" not in code]
    assert re.findall(r"(?m)^Public \w+ (\w+)", "\n".join(listed)) == list(functions())


def test_it_is_bound_to_this_python_and_xlwings_and_nothing_can_rebind_it():
    link = read_back()["OctoXlwings"]
    assert vba.literal(f'"{sys.executable}" -E -P -m octocalc.hosts.excel.udf $(CLSID)') in link
    assert all(f'Lib "xlwings{bits}-{version("xlwings")}.dll"' in link for bits in (32, 64))
    assert "Copyright (C) 2014-present, Zoomer Analytics" in link and "POSSIBILITY OF SUCH DAMAGE" in link
    assert not re.search(
        r"(?i)GetConfig|\.conf\b|VBProject|Environ\b|\bShell\b", "".join(read_back().values())
    )
    assert read_stamp(xlam()) == stamp() and read_stamp(xlam()[:-999]) == {}


def test_an_xlwings_with_other_declarations_is_refused(monkeypatch):
    monkeypatch.setattr(excel_link, "_DECLARATION", "renamed")
    with pytest.raises(ValueError, match="not one that octocalc knows"):
        excel_link.borrowed()


@pytest.mark.parametrize(
    "text", ["", 'C:\\Aïcha "N\'Diaye" & Ŋ\\python.exe', "C:\\" + "محمد " * 40, "é" * 90 + "x" * 900]
)
def test_any_path_survives_as_a_literal(text):
    code = f"Function F()\nF = {vba.literal(text)}\nEnd Function"
    machine = Interpreter()
    machine.add_module(code)
    assert machine.run("F", []) == text and code.isascii() and max(map(len, code.splitlines())) < 1024


def test_every_control_has_its_texts_and_callbacks():
    ribbon = etree.fromstring(part("customUI/customUI14.xml"))
    assert b'Target="customUI/customUI14.xml"' in part("_rels/.rels")
    identities = ribbon.xpath("//@id")
    assert len(set(identities)) == len(identities) and all(re.fullmatch(r"[a-z]\w+", i) for i in identities)
    assert ribbon.xpath("//*[@size]/@tag") == [
        "new",
        "example",
        "refresh",
        "report",
        "next",
        "values",
        "audit",
        "workings",
        "help",
    ]
    assert all(all(texts()[f"label.{tag}"]) for tag in ribbon.xpath("//@tag"))
    for callback in ribbon.xpath("//@getLabel | //@getSupertip | //@onAction"):
        assert f"Public Sub {callback}(control As IRibbonControl" in read_back()["OctoRibbon"]


def test_every_text_that_the_vba_asks_for_is_there_in_both_languages():
    asked = set(re.findall(r'Said\("(\w+)"\)', "".join(read_back().values()))) - {"functions"}
    assert asked and [key for key in asked if len(set(texts()[key])) < 2] == []


def test_older_excel_can_enter_every_formula_of_the_shipped_workbooks():
    """Range.FormulaArray takes 255 characters."""
    paths = [*ROOT.glob("templates/**/*.xlsx"), *ROOT.glob("workbooks/**/*.xlsx")]
    if not paths:
        pytest.skip("templates/ and workbooks/ are not built")
    for path in paths:
        with zipfile.ZipFile(path) as archive:
            sheets = [
                etree.fromstring(archive.read(n)) for n in archive.namelist() if "worksheets/sheet" in n
            ]
        formulas = [f.text or "" for sheet in sheets for f in sheet.iter("{*}f")]
        assert [text for text in formulas if "OCTO_" in text and len(text) >= 255] == [], path.name
