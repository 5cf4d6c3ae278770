"""`octocalc report` and `octocalc next-year`."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import docx
import numpy as np
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from octocalc import __version__
from octocalc.cli.main import cli
from octocalc.methods.advice.inputs.hypotheses import standard_table
from octocalc.methods.assessment.data import senegal, simulated_survey
from octocalc.methods.stock.note.facts import Estimates, Fleets, gather
from octocalc.methods.stock.note.next_year import with_advice_kept
from octocalc.methods.stock.note.note import written
from octocalc.methods.stock.note.workbook import opened
from octocalc.recalc.package import Package
from octocalc.recalc.recalculate import recalculate
from octocalc.sheets.catalogue import new_workbook
from octocalc.tables.references import Area
from tests.support import built, edited

QUICK = {"Draws": 20, "Most_months": 1, "Efforts": 1, "Hypotheses": standard_table()[:2]}
CATCH = senegal.catch()[:73]
NAME, AUTHOR = "=1+1 <b>{x}</b> & $\\frac$ : poulpe", "Équipe « évaluation »"


@cache
def octopus():
    given = {"Stock_name": NAME, "Author": AUTHOR, "Advice_date": "May 2005", "Catch": CATCH[:-12]}
    return new_workbook("senegal-stock", inputs=QUICK | given).data


@cache
def fleets():
    return new_workbook("simulated-fleets", lang="fr", inputs=QUICK).data


@cache
def facts_of(data):
    return gather(opened(data, "book.xlsx"))


def address(data, name):
    return next(own.element.text for own in Package(data, "book.xlsx").names() if own.name == name)


def named_cells(data, name):
    """As saved. It reads one sheet, where tests.support reads them all."""
    area = Area.parse(address(data, name))
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(area.sheet)
    rows = sheet.to_python(skip_empty_area=False)[area.top : area.bottom + 1]
    return [row[area.left : area.right + 1] for row in rows]


def typed(data, **values):
    """With these values at the first cells of those names."""
    return edited(data, {address(data, name): value for name, value in values.items()})


def text_of(note):
    document = docx.Document(io.BytesIO(note))
    parts = (document.element.body, document.sections[0].footer._element)
    return "\n".join(p.text for part in parts for p in part.xpath(".//w:p")).replace("\xa0", " ")


@pytest.fixture
def command(tmp_path):
    """Gives the outcome, and the file written, if any. The workbook must stay as it was."""

    def run(verb, data, *options):
        book, out = tmp_path / "book.xlsx", tmp_path / ("note.docx" if verb == "report" else "next.xlsx")
        book.write_bytes(data)
        out.unlink(missing_ok=True)
        done = CliRunner().invoke(cli, [verb, str(book), "-o", str(out), *options], catch_exceptions=False)
        assert book.read_bytes() == data and out.exists() == (done.exit_code == 0)
        return done, out.read_bytes() if out.exists() else None

    return run


def test_the_note_says_what_the_summary_does_and_keeps_users_text(command):
    note = command("report", octopus())[1]
    text, headlines = text_of(note), dict(named_cells(octopus(), "Headlines"))
    assert text.splitlines()[:2] == [NAME, f"Advice note  ·  May 2005  ·  {AUTHOR}"]
    for topic in ("Advice", "Gain", "Worst case", "Status", "Baseline", "Data", "Rests on"):
        assert headlines[topic] in text.replace("\n", " ")
    assert re.search(r"\d+ of their numbers .* REPAIRED.* ASSUMED", text) and "SIMULATED" not in text
    code = named_cells(octopus(), "Fingerprint")[0][0].removeprefix("sha ")
    assert f"octocalc {__version__}. Fingerprint of the inputs: {code}." in text
    assert len(docx.Document(io.BytesIO(note)).inline_shapes) == 2  # three figures, in two pictures


def test_the_language_is_the_workbooks_unless_asked(command):
    french, english = (text_of(command("report", fleets(), *more)[1]) for more in ([], ["--lang", "en"]))
    assert (
        french.count("DONNÉES SIMULÉES") == english.count("SIMULATED DATA") == 2 and "REPAIRED" not in english
    )
    assert (
        "The calculation gave warnings." in english
        and "Minimum weights are gutted.\n" in english.partition("State")[0]
    )
    assert "Échantillons empruntés" in french and "Samples borrowed" in english
    assert not re.findall(r"\b(?:the|of|is|and)\b", french) and not re.findall(
        r"\b(?:les?|des?|et|pas)\b", english.partition("\n")[2]
    )
    for _rule, fleet, tonnes, change, *_rest in named_cells(fleets(), "Recommended_by_fleet")[1:-1]:
        assert f"\n{fleet}\n{tonnes:,.0f}\n{change:+,.0f}\n" in english


def test_a_survey_that_is_simulated_is_said_to_be(command):
    assert "SIMULATED survey" in text_of(
        command("report", typed(octopus(), Indices=simulated_survey.records()))[1]
    )


def test_next_year_with_new_data_and_a_new_setting(command):
    kept = command("next-year", octopus())[1]
    header, earlier = named_cells(octopus(), "Recommended")[:2]
    assert named_cells(kept, "History")[1][:4] == ["May 2005", "2000-12", earlier[-1], earlier[4]]
    assert header[4] == "gain_percent" and named_cells(kept, "Advice_date") == [[""]]
    assert named_cells(kept, "Since_last_year")[0][0].startswith("No data or setting has changed")

    later = typed(kept, Catch=CATCH, M=0.3, Advice_date="May 2006")  # saved with stale results
    text = text_of(command("report", later)[1])
    assert "1996-01 to 2001-12" in text and "New data: the catch now ends in 2001-12, not 2000-12." in text
    assert "New settings: Natural mortality M from 0.25 to 0.3. The settings moved the gain by -" in text
    assert named_cells(octopus(), "Fingerprint")[0][0][-12:] not in text
    rows = named_cells(command("next-year", later)[1], "History")
    assert [row[:2] for row in rows[1:] if row[0]] == [["May 2005", "2000-12"], ["May 2006", "2001-12"]]


@pytest.mark.long
def test_libreoffice_sees_the_same_inputs_as_were_kept(calc):
    calc.load(fleets())
    calc.load(kept := with_advice_kept(calc.saved(), "book.xlsx"))
    calc.calculate()
    assert calc.text("Since_last_year").startswith("Ni les données ni les paramètres n'ont changé")
    assert calc.text("Fingerprint") == named_cells(kept, "Fingerprint")[0][0]


def test_a_values_copy_serves_until_it_is_edited(command):
    copy = recalculate(fleets(), values=True).data
    assert text_of(command("report", copy)[1]) == text_of(written(facts_of(fleets())))
    for verb, data, options, said in (
        ("report", typed(copy, M=0.3), [], "an input was edited after it was made (Mortalité naturelle M)"),
        ("report", copy, ["--lang", "en"], "cannot be put in another language"),
        ("next-year", copy, [], "is a values copy"),
    ):
        done = command(verb, data, *options)[0]
        assert done.exit_code == 2 and said in done.stderr


def test_refusals_are_a_sentence(command):
    for data, status, said in (
        (built("assessment", example=False).data, 2, "book.xlsx is not a workbook of the stock template."),
        (typed(octopus(), M="much"), 1, "book.xlsx fails its checks, so it gives no advice. Settings!C"),
        (b"year,catch", 2, "book.xlsx"),
    ):
        done = command("report", data)[0]
        assert done.exit_code == status and done.stderr.startswith(said) and done.stderr.count("\n") == 1


def test_no_file_of_the_users_is_replaced_by_mistake(tmp_path):
    (book := tmp_path / "book.xlsx").write_bytes(octopus())
    for verb in ("report", "next-year"):
        assert CliRunner().invoke(cli, [verb, str(book), "-o", str(book)]).exit_code == 2
    assert book.read_bytes() == octopus()


def test_two_pages_and_three_at_the_most(office, tmp_path):
    real, simulated = facts_of(octopus()), facts_of(fleets())
    long, ones = "Beaucoup de mots $\\x$ \x0b章 " * 100, np.ones(31)
    many = Estimates([long] * 31, ones, -ones, 2 * ones)
    crowded = replace(
        simulated,
        **dict.fromkeys(("stock", "author", "date"), long),
        findings=simulated.findings._replace(worst_case=long, data=long, rests_on=long, since=long),
        has_history=True,
        fleets=Fleets(ones, ones, many, many),
        provenance=real.provenance,
        warnings=[long] * 20,
    )
    notes = {"real": real, "simulated": simulated, "crowded": crowded}
    for name, facts in notes.items():
        (tmp_path / f"{name}.docx").write_bytes(written(facts))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [shutil.which("soffice"), profile, "--headless", "--convert-to", "pdf"]
    subprocess.run(
        [*convert, *(f"{name}.docx" for name in notes)], cwd=tmp_path, timeout=300, capture_output=True
    )
    if not (tmp_path / "real.pdf").exists() and not shutil.which("lowriter"):
        pytest.skip("LibreOffice has no Writer")
    pages = [len(re.findall(rb"/Type\s*/Page\b", (tmp_path / f"{name}.pdf").read_bytes())) for name in notes]
    assert pages == [2, 2, 3]
