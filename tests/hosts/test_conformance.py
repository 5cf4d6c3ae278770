"""Every registered function gives the same cells in Excel's call_udf and in the headless engine."""

import io

import openpyxl
import pytest

from octocalc.recalc.recalculate import recalculate
from octocalc.registry import functions
from octocalc.tables.grid import CellError
from tests.hosts.conformance import FORMS, cases, workbook
from tests.hosts.excel import mock as excel_mock
from tests.hosts.tables import differences, failure, is_error

every_case = pytest.mark.parametrize(
    ("name", "form"), [*((name, form) for name in functions() for form in FORMS), ("OCTO_VPA_N", "dates")]
)


def check(shown, name, form):
    expected = cases()[name, form].expected
    if expected:
        assert not differences(shown, expected)
    elif name == "OCTO_CHECK" and shown[0][0] is not None and not isinstance(shown[0][0], CellError):
        assert shown[0][1] == 2  # its job is to report a failure, as level 2
    elif name == "OCTO_FINGERPRINT" and not is_error(shown[0][0]):
        assert shown[0][0] != cases()[name, "omitted"].expected[0][0]  # its job is to notice any change
    else:
        assert "unexpectedly" not in failure(shown)


@every_case
def test_excel(name, form):
    check(excel_mock.call(name, *cases()[name, form].arguments), name, form)


@pytest.fixture(scope="module")
def recalculated():
    return openpyxl.load_workbook(io.BytesIO(recalculate(workbook()[0]).data), data_only=True)


@every_case
def test_headless(recalculated, name, form):
    area = workbook()[1][name, form]
    rows = recalculated[area.sheet].iter_rows(area.top + 1, area.bottom + 1, 1, area.right + 1)
    shown = [
        [CellError() if c.data_type == "e" else "" if c.value is None else c.value for c in r] for r in rows
    ]
    check(shown, name, form)
