"""The leader's guide: the timetable, then a printed page for each method."""

from collections.abc import Iterable, Sequence
from html import escape

from octocalc.messages import _, joined, translate
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.workshop.exercise import Bench, Exercise
from octocalc.workshop.marking import PERCENT, Question
from octocalc.workshop.vpa import SENEGAL

_TALK, _DISCUSSION, _OWN_DATA = 20, 15, 90  # minutes
_FIRST_DAY = 4  # exercises
_LOOK = (
    "@page{size:A4;margin:16mm}body{font:10.5pt/1.35 Calibri,Carlito,sans-serif;max-width:52em;margin:auto}"
    f"h1,h2,h3{{color:{style.NAVY}}}h3{{margin:.8em 0 .2em}}p,ul{{margin:.4em 0}}section{{break-before:page}}"
    "table{border-collapse:collapse;width:100%}td,th{text-align:left;vertical-align:top;padding:.2em .5em}"
    f"td{{border-bottom:1px solid #D9D9D9}}th{{background:{style.PALE}}}code,td b{{white-space:nowrap}}"
)
_SECTIONS = {
    _("Before the day"): [
        _(
            "On each computer, install octocalc and its add-in for Excel or LibreOffice, then run `octocalc doctor`. "
            "The manual says how to do it from a USB stick, with no internet."
        ),
        _(
            "Hand out the numbered workbooks, and keep the solutions and this guide. Pairs work well. "
            "Ask people to bring their own landings and samples, or their catch at age."
        ),
    ],
    _("Data"): [
        _("Exercises 1, 3, 5 and 6 use simulated or invented numbers. Exercises 2 and 4 use real ones."),
        SENEGAL,
    ],
    _("How an exercise works"): [
        _(
            "Each starts by hand, with ordinary formulas, then uses an octocalc function on the whole table. "
            "The yellow answer cells on Questions take a number or a formula, and are marked at once."
        ),
        _(
            "In LibreOffice, and in Excel 2019 or older, end an OCTO_ formula with Ctrl+Shift+Enter; in that Excel, "
            "select the result's whole area first. With no add-in, save, close and use `octocalc run`."
        ),
    ],
    _("Your own data"): [
        _(
            "To end, open a blank stock template from the octocalc menu, and follow its Start sheet. Mend the first "
            "failure on Checks first. Each pair then writes its note, and presents the first page."
        )
    ],
}


class _Html:
    def __init__(self, lang: str) -> None:
        self.lang = lang

    def text(self, text: str) -> str:
        parts = escape(translate(text, self.lang)).split("`")
        return "".join(f"<code>{part}</code>" if i % 2 else part for i, part in enumerate(parts))

    def tags(self, name: str, *texts: str) -> str:
        return "".join(f"<{name}>{self.text(text)}</{name}>" for text in texts)

    def table(self, header: Sequence[str], rows: Iterable[str]) -> str:
        """`rows` are cells in HTML."""
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in (self.tags('th', *header), *rows))}</table>"


def guide_to(exercises: Sequence[Exercise], lang: str) -> str:
    html, title = _Html(lang), _("A course on short-lived stocks: the leader's guide")
    lines = [
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><style>{_LOOK}</style>',
        html.tags("title", title),
        html.tags("h1", title),
        *_timetable(html, exercises),
    ]
    for heading, paragraphs in _SECTIONS.items():
        lines += [html.tags("h2", heading), html.tags("p", *paragraphs)]
    return "\n".join([*lines, *(line for one in exercises for line in _page(html, one)), "</html>\n"])


def _timetable(html: _Html, exercises: Sequence[Exercise]) -> list[str]:
    rows = [
        (1 + (i >= _FIRST_DAY), one.title, _TALK, one.minutes, _DISCUSSION) for i, one in enumerate(exercises)
    ]
    rows.append((2, _("Your own data"), 0, _OWN_DATA, 2 * _DISCUSSION))
    header = _("Day"), _("Subject"), _("Talk"), _("Exercise"), _("Discussion"), _("In all")
    cells = (html.tags("td", str(day), title, *map(str, (*times, sum(times)))) for day, title, *times in rows)
    short = _(
        "Times are in minutes, without breaks, and are estimates. With one day only, do exercises 2, 4 and 6."
    )
    return [html.tags("h2", _("Timetable")), html.table(header, cells), html.tags("p", short)]


def _page(html: _Html, exercise: Exercise) -> list[str]:
    def heading(text: str, minutes: int) -> str:
        return html.tags("h3", _("{part} ({minutes} minutes)", part=text, minutes=minutes))

    questions = exercise.lay_out(Bench(Book(html.lang, example=True), solved=False))
    rows = (
        html.tags("td", joined([f"{i}.", question.text]))
        + f"<td>{html.tags('b', _answer(question))}</td>"
        + html.tags("td", _working(question))
        for i, question in enumerate(questions, 1)
    )
    return [
        "<section>" + html.tags("h2", exercise.title),
        heading(_("The method"), _TALK),
        html.tags("p", *exercise.teaching),
        heading(_("The exercise"), exercise.minutes),
        html.tags("p", joined([_("`{file}.xlsx`.", file=exercise.file), exercise.story])),
        html.table((_("Question"), _("Answer"), _("Working")), rows),
        heading(_("To discuss"), _DISCUSSION),
        html.tags("p", exercise.lesson),
        f"<ul>{html.tags('li', *exercise.discussion)}</ul></section>",
    ]


def _answer(question: Question, value: float | str | None = None) -> str:
    value = question.answer if value is None else value
    if isinstance(value, str):
        return value
    if question.scale == PERCENT:
        return _("{x:+.1f}%", x=value)
    decimals = max(len(question.number_format.partition(".")[2]), 2 * (abs(value) < 1))
    return _("{x:,.10g}", x=round(value, decimals))


def _working(question: Question) -> str:
    traps = (
        _("If they answer {value}: {advice}", value=_answer(question, value), advice=text)
        for value, text in question.traps.items()
    )
    return joined([question.working, *traps])
