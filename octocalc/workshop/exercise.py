"""An exercise workbook, to do or solved: its data, and questions that mark themselves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from octocalc.messages import _
from octocalc.recalc.recalculate import Recalculated, recalculate
from octocalc.registry import call
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.grid import Table
from octocalc.tables.references import Area
from octocalc.workshop.marking import KEY, Question, key_row, verdict

__all__ = ["Bench", "Exercise", "Question", "build"]


@dataclass(frozen=True)
class Exercise:
    file: str
    title: str
    story: str
    lesson: str  # for the guide and the solution
    minutes: int
    lay_out: Callable[["Bench"], list[Question]]
    teaching: Sequence[str] = ()  # the guide's paragraphs on the method; `...` is set as a formula
    discussion: Sequence[str] = ()
    has_work_sheet: bool = True


class Bench:
    """What an exercise lays its data and its workings out on."""

    def __init__(self, book: Book, solved: bool) -> None:
        self.book, self.solved = book, solved

    def data(self, sheet: Sheet, name: str, rows: Table, formats: Sequence[str] = ()) -> Ref:
        """A given table, under its defined name."""
        sheet.heading(_("Range name: {name}", name=name))
        area = sheet.constants(rows, formats=formats)
        self.book.define(name, area)
        return Ref(name, area, self.book.say_rows(rows))

    def to_fill(self, sheet: Sheet, row: int, column: int, formula: str, number_format: str) -> None:
        """A yellow cell of workings, which holds `formula` once solved."""
        look = style.INPUT | {"num_format": number_format}
        sheet.widen(column, 14)
        sheet.formula(row, column, formula, look) if self.solved else sheet.put(row, column, None, look)

    def result(self, name: str, label: str, formula: Call, number_format: str) -> Ref:
        """A result that the learner is to get. Once solved, it has a sheet of its own."""
        if not self.solved:
            return Ref(name, Area("", 0, 0, 0, 0), call(formula.function, *formula.values()).cells)
        note = _("The formula in A5 is {formula}", formula=self._as_typed(formula))
        sheet = self.book.sheet(label, label, note, portrait=True)
        return sheet.result(name, label, formula, None, number_format)

    def _as_typed(self, formula: Call) -> str:
        text = formula.formula()
        return text if self.book.lang == "en" else text.replace(",", ";").replace(".", ",")


def build(exercise: Exercise, lang: str, solved: bool) -> Recalculated:
    book = Book(lang, example=True)
    title = _("Solution: {title}", title=exercise.title) if solved else exercise.title
    sheet = book.sheet(_("Questions"), title, exercise.story, inputs=True)
    sheet.xlsx.fit_to_pages(1, 1)
    questions = exercise.lay_out(Bench(book, solved))
    if exercise.has_work_sheet and not solved:
        note = _("Room for your formulas. In LibreOffice, end an OCTO_ formula with Ctrl+Shift+Enter.")
        book.sheet(_("Work"), _("Your workings"), note, inputs=True).xlsx.hide_gridlines(1)
    _write_questions(book, sheet, questions, solved)
    if solved:
        sheet.heading(_("What this shows"))
        sheet.paragraph(exercise.lesson)
    return recalculate(book.close(), exercise.file)


def _write_questions(book: Book, sheet: Sheet, questions: Sequence[Question], solved: bool) -> None:
    key = book.xlsx.add_worksheet(KEY)
    key.hide()
    top = sheet.constants([[_("Question"), _("Hint"), _("Your answer"), _("Verdict")]]).top + 1
    for column, width in enumerate((52, 58, 16, 32)):
        sheet.widen(column, width)
    ruled = style.TEXT | {"bottom": 1, "bottom_color": "#D9D9D9", "align": "left", "indent": 1}
    for i, question in enumerate(questions):
        r, text = top + i, f"{i + 1}. {book.say(question.text)}"
        key.write_row(i, 0, key_row(question, Area(sheet.name, r, 2, r, 2), i + 1))
        sheet.put(r, 0, text, ruled)
        sheet.put(r, 1, question.hint, ruled | style.NOTE)
        # A fixed format would show a typed -0.6% as -0.0.
        code = question.number_format if solved or question.scale == 1 else "General"
        look = style.INPUT | {"num_format": code, "align": "center"}
        write = sheet.formula if solved and question.solution.startswith("=") else sheet.put
        write(r, 2, question.solution if solved else "", look)
        sheet.formula(r, 3, verdict(book, question, f"C{r + 1}", i + 1), ruled)
        sheet.xlsx.set_row(r, 15 * max(3, len(text) // 50 + 1, len(book.say(question.hint)) // 58 + 1) + 4)
    sheet.skip(len(questions))
    verdicts = Area(sheet.name, top, 3, top + len(questions) - 1, 3)
    right = quoted(book.say(_("Correct")))
    sheet.highlight(verdicts, f"=D{top + 1}={right}", style.GOOD, stop=True)
    sheet.highlight(verdicts, f'=D{top + 1}<>""', style.DOUBTFUL)
    book.define("Answers", Area(sheet.name, top, 2, verdicts.bottom, 2))
    book.define("Verdicts", verdicts)
    r = verdicts.bottom + 1
    sheet.put(r, 2, _("Score"), style.HEADING | {"align": "center"})
    score = style.HEADING | {"num_format": f'0" / {len(questions)}"', "align": "left"}
    sheet.formula(r, 3, f"=COUNTIF(Verdicts,{right})", score)
    book.define("Score", Area(sheet.name, r, 3, r, 3))
    sheet.skip()
