"""Every template in a real LibreOffice, against `octocalc run`. It takes minutes, so .ci/window runs it."""

import pytest

from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import templates
from tests.audit.test_commands import check_export
from tests.hosts.libreoffice.test_workbooks import disagreements
from tests.hosts.tables import differences
from tests.support import built, named_cells


@pytest.mark.parametrize("template", templates())
def test_every_example_recalculates_to_the_same_numbers_and_survives_a_save(calc, template):
    run = built(template)
    calc.load(run.data)
    calc.calculate()
    assert not disagreements(calc, run)
    assert "Do not trust" not in calc.menu("refresh")  # so the ordinary formulas agree too
    again = recalculate(calc.saved())
    assert again.failures == run.failures == []
    assert not {name for name, rows in run.results.items() if differences(again.results[name], rows)}


@pytest.mark.parametrize("template", templates())
def test_every_blank_template_says_the_same_in_french(calc, template):
    run = built(template, False, "fr")
    calc.load(run.data)
    calc.calculate()
    assert calc.read("Status") == named_cells(run.data, "Status")


def test_the_plain_export_of_every_rule_matches(office, tmp_path):
    check_export(tmp_path, "en")
