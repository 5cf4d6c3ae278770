"""Every registered function gives the same cells in LibreOffice."""

import pytest

from tests.hosts.conformance import workbook
from tests.hosts.test_conformance import check, every_case


@pytest.fixture(scope="module")
def libreoffice(calc):
    data, places = workbook()
    calc.load(data)
    calc.calculate()
    return {key: calc.read(f"{area.sheet}!{area.a1()}") for key, area in places.items()}


@every_case
def test_libreoffice(libreoffice, name, form):
    check(libreoffice[name, form], name, form)
