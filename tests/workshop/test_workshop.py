import io
import json
import re
from functools import cache

import openpyxl
import pytest
from click.testing import CliRunner

from octocalc.cli.main import cli
from octocalc.messages import _
from octocalc.methods.stock.note.workbook import opened
from octocalc.recalc.recalculate import recalculate
from octocalc.workshop.exercise import build
from octocalc.workshop.kit import EXERCISES, kit
from tests.support import edited, named_cells, untranslated

each_exercise = pytest.mark.parametrize("number", range(1, 6))  # but the last, which is slow to calculate


@cache
def workbook(number, solved=False, lang="en"):
    result = build(EXERCISES[number - 1], lang, solved)
    assert result.failures == []
    return result.data


def column(data, name):
    return [row[0] for row in named_cells(data, name)]


def marked(number, answers):
    return recalculate(edited(workbook(number), {"Questions!C6": [[answer] for answer in answers]})).data


@each_exercise
@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_solutions_formulas_give_the_keys_answers(number, lang):
    assert set(column(workbook(number, True, lang), "Verdicts")) == {_("Correct").say(lang)}


@each_exercise
def test_rounded_answers_pass_and_wrong_ones_do_not(number):
    assert not any(column(workbook(number), "Answers") + column(workbook(number), "Verdicts"))
    answers = column(workbook(number, True), "Answers")
    rounded = [f" ${a.lower()}" if isinstance(a, str) else float(f"{a:.3g}") for a in answers]
    wrong = ["B7" if isinstance(a, str) else a * 1.2 for a in answers]
    assert column(marked(number, rounded), "Score") == [len(answers)]
    assert column(marked(number, wrong), "Score") == [0]


@pytest.mark.parametrize(
    ("number", "row", "right", "wrong"),
    [
        (
            4,
            0,
            [-0.6, -0.006, "-0.6%", "-0,6 %", "-0,6", " \u22120,6\u202f%", "-.625"],
            [0.6, "0,6 %", "-6%", -0.06],
        ),
        (4, 1, [8.6, 0.086, "+8,6 %", "8.6"], ["86", -8.6]),
        (1, 1, ["78 462", "78,462", "78.462", "78,461.5", "78.461,5", "78\xa0500"], ["7846,2", "784.62"]),
        (3, 2, ["152,7 g", "152.718"], ["1527", "15,27"]),
        (3, 3, [0.036, 3.6, "3,6 %", "0,036"], [0.36, "36 %"]),
        (2, 2, ["3,363", "3.36"], ["3363", "33,6"]),
    ],
)
def test_an_answer_counts_however_it_is_typed(number, row, right, wrong):
    def passes(answer):
        data = edited(workbook(number), {f"Questions!C{6 + row}": answer})
        return column(recalculate(data).data, "Verdicts")[row] == "Correct"

    assert [answer for answer in right + wrong if passes(answer)] == right


def test_libreoffice_marks_them_alike(calc):
    calc.load(workbook(4))
    calc.write("Answers", [["-0,6 %"], [0.086], ["18.3%"], ["July"], ["\u221211,3"]])
    verdicts = [verdict[:12] for (verdict,) in calc.read("Verdicts")]
    assert verdicts == ["Correct", "Correct", "Gains do not", "That is not ", "Correct"]


def test_a_usual_mistake_is_named():
    assert column(marked(1, [0.06, "many"]), "Verdicts")[:2] == [
        "The landings are in tonnes, and the sample in kg.",
        "That is not a number.",
    ]


@pytest.mark.parametrize("number", range(1, 5))
@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_formula_in_a_hint_works_as_typed(number, lang):
    data = workbook(number, lang=lang)
    hints = [cell.value or "" for cell in openpyxl.load_workbook(io.BytesIO(data)).worksheets[0]["B"]]
    typed = [found for hint in hints for found in re.findall(r"=OCTO_\w+\([^)]*\)", hint)]
    assert typed
    for formula in typed:
        book = openpyxl.load_workbook(io.BytesIO(data))
        book[_("Work").say(lang)]["A5"] = (
            formula if lang == "en" else formula.replace(",", ".").replace(";", ",")
        )
        book.save(stream := io.BytesIO())
        assert recalculate(stream.getvalue()).failures == []


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_audit_finds_the_planted_faults_and_passes_the_solution(lang, tmp_path):
    planted = column(workbook(5, True), "Answers")[:3]
    for solved, expected in ((False, planted), (True, [])):
        (tmp_path / f"{solved}.xlsx").write_bytes(workbook(5, solved, lang))
        report = json.loads(
            CliRunner().invoke(cli, ["audit", str(tmp_path / f"{solved}.xlsx"), "--json"]).stdout
        )
        assert {"catch", "n", "f"} <= {block["role"] for block in report["blocks"]}
        assert sorted(f["cell"] for f in report["findings"] if f["severity"] == "error") == sorted(expected)


@each_exercise
@pytest.mark.parametrize("solved", [False, True])
def test_the_french_shows_no_english(number, solved):
    assert untranslated(workbook(number, solved), workbook(number, solved, "fr")) == []


def test_the_command_writes_the_kit_and_keeps_answers(tmp_path, monkeypatch):
    monkeypatch.setattr("octocalc.workshop.kit.kit", cache(kit))
    command = ["workshop", str(tmp_path), "--lang", "fr"]
    assert CliRunner().invoke(cli, command).exit_code == 0
    books, french = sorted(tmp_path.glob("*.xlsx")), (tmp_path / "guide.html").read_text(encoding="utf-8")
    assert len(books) == len(list(tmp_path.glob("corriges/*.xlsx"))) == french.count("<section>") == 6
    assert all(book.name in french for book in books)
    assert "<b>-0,6 %</b>" in french and "<b>78\u202f462</b>" in french  # 31,800 / 32,000, and 30,600 / 0.39
    assert not re.findall(r"\b(?:the|and|of|is)\b", french)

    solved = (tmp_path / "corriges/6-avis-corrige.xlsx").read_bytes()
    assert set(column(solved, "Verdicts")) == {"Juste"}
    industrial, artisanal = column(solved, "Answers")[3:5]
    assert industrial < 0 < artisanal  # as the guide's discussion has it
    assert opened(books[-1].read_bytes(), "6.xlsx").has("Simulated")  # so a note can be written from it

    books[1].write_bytes(answered := edited(books[1].read_bytes(), {"Questions!C6": 711}))
    assert CliRunner().invoke(cli, command).exit_code == 2 and books[1].read_bytes() == answered
