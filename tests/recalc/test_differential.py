"""Ordinary formulas give what LibreOffice gives, or a warning that names their cell."""

import io
import re

import pytest
import xlsxwriter

from octocalc.recalc.ordinary import tested
from octocalc.recalc.recalculate import recalculate
from octocalc.tables.grid import column_letters
from tests.recalc import corpus
from tests.recalc.corpus import BLANK, ERROR, WORD

_BLANK, _BAD = re.escape(BLANK), f"(?:{re.escape(WORD)}|{re.escape(ERROR)})"
# Where LibreOffice makes something of an argument outside the function's domain. We give an error, and report it.
REFUSED = re.compile(
    rf"""(CHIDIST|EXPON\.?DIST|GAMMA|GAMMADIST|LOGNORM\.?DIST|DAY|MONTH|YEAR|WEEKDAY|EDATE|EOMONTH)\(-
    |(CHAR|CHISQ\.INV|LOGNORM\.?DIST|VALUE)\({_BLANK}|BINOM\.DIST\(3,10,{_BLANK}|MROUND\(.*-
    |(LINEST|LOGEST|XLOOKUP)\(.*{_BAD}|(LINEST|SORT)\(broken|(TREND|GROWTH)\(xs,age,broken|CHI\S*TEST\(gaps""",
    re.VERBOSE,
)
# Where the two spreadsheets part, we follow Excel's rule. These values are worked out from it.
AS_EXCEL = {
    # Day 0 is 0 January 1900, and the year 0 is 1900.
    f"DAY({BLANK})": 0,
    f"MONTH({BLANK})": 1,
    f"YEAR({BLANK})": 1900,
    f"EOMONTH({BLANK},1)": None,  # before March 1900, the calendars differ
    f"DATE({BLANK},7,14)": 31 + 29 + 31 + 30 + 31 + 30 + 14,
    # A number is no text, and TRUE is no number; but COUNTIF finds a number in its text.
    "COUNTIF(dirty,120)": 1,
    'COUNTIF(dirty,"?*")': 2,
    'VLOOKUP("3",grid,2,FALSE)': "#N/A",
    'TRUE&""': "TRUE",
    # An empty text is found at once, and a Poisson mean may be 0.
    f'FIND({BLANK},"octopus",2)': 2,
    f'SEARCH({BLANK},"octopus",1)': 1,
    f"POISSON(3,{BLANK},TRUE)": 1,
    f"POISSON.DIST(3,{BLANK},FALSE)": 0,
    # Errors, and pairs with a blank or a text, are passed over.
    "LOOKUP(9E+99,broken)": 70,
    "SUMXMY2(dirty,ys)": 89**2 + 80.5**2 + 47**2 + 40**2,
    "SUMXMY2(gaps,ys)": 89**2 + 80.5**2 + 60**2 + 40**2,
    "SUMXMY2(xs,dirty)": 0,
    "SUMXMY2(xs,gaps)": 0,
}
# Forms outside the tested set: a code or a format that is not written out.
WARNED = re.compile(r"SUBTOTAL\((?!\d+,)|TEXT\(.*,(Data|<)")


def both(calc, data):
    calc.load(data)
    calc.calculate()
    return recalculate(data), calc.saved()


def disagreements(calc, entries, **options):
    ours, theirs = both(calc, corpus.workbook(entries, **options))
    warned = {cell for cell, text in ours.warnings if "tested" in text}
    values = (corpus.results(entries, corpus.reader(data)) for data in (ours.data, theirs))
    wrong = []
    for i, ((text, array), mine, expected) in enumerate(zip(entries, *values, strict=True)):
        sheet, column = corpus.place(i)
        untested = bool(WARNED.match(text)) or (array and text.startswith("INDIRECT"))
        if (f"{sheet}!{column_letters(column)}{1 if array else 3}" in warned) != untested:
            wrong.append((text, "the warning"))
        if text in AS_EXCEL:
            expected = mine if AS_EXCEL[text] is None else [AS_EXCEL[text]]
        refused = REFUSED.match(text) and str(mine[0]).startswith("#")
        if not (corpus.same(mine, expected) or refused or untested):
            wrong.append((text, mine[:3], expected[:3]))
    return wrong + ours.failures


def test_every_function_called_tested_is_in_the_corpus():
    called = {name for text, _array in corpus.formulas() for name in re.findall(r"([A-Z][A-Z.\d]*)\(", text)}
    assert set(tested.SIGNATURES) - called == {
        "ANCHORARRAY"
    }  # A1#, which LibreOffice lacks: see test_cases.py


def test_the_tested_functions_agree_with_libreoffice(calc):
    assert disagreements(calc, corpus.formulas()) == []


def test_so_do_dates_in_the_1904_system(calc):
    dated = re.compile(r"DATE\(|YEAR\(|MONTH\(|DAY\(|yyyy|mmm")
    entries = [entry for entry in corpus.formulas() if dated.search(entry[0]) and BLANK not in entry[0]]
    assert len(entries) > 50 and disagreements(calc, entries, date_1904=True) == []


def test_so_does_a_circle_that_is_iterated(calc):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.add_worksheet("S").write_formula("A1", "=300*(A1+0.2)/(1000*(1-EXP(-A1-0.2)))", None, "")
    ours, theirs = both(calc, corpus.with_settings(stream.getvalue(), iterate="1", iterateDelta="1E-9"))
    f = corpus.reader(ours.data)("S", 0, 0)
    assert f == pytest.approx(corpus.reader(theirs)("S", 0, 0), abs=1e-6) and not ours.warnings
