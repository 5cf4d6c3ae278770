"""Questions that mark themselves, in ordinary formulas, however the answer is typed.

A spreadsheet keeps -0.6% as the number -0.006, and keeps as text what its own locale cannot read, such as -0,6 in
English. The hidden key reads such text with no help from the locale: it takes the digits, and counts the decimals.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from octocalc.messages import _
from octocalc.sheets.book import Book
from octocalc.sheets.refs import quoted
from octocalc.tables.grid import column_letters
from octocalc.tables.references import Area

KEY = "key"  # the hidden sheet of right answers
PERCENT, SHARE = 100.0, 0.01  # for `Question.scale`
_TOLERANCE = 0.005  # relative: room for a rounded answer
_IGNORED = (" ", "\xa0", "\u202f", "'", "+", "%", "g", "t")
_SAME = {"\u2212": "-", "\u2013": "-", ",": "."}
_ANSWER = 4  # the key's column of the right answer, after those that read the one typed; the traps follow


@dataclass(frozen=True)
class Question:
    """`answer` is worked out in Python, apart from `solution`, the formula that the solved workbook shows.

    `traps` are usual wrong answers, with what to say of each. A text answer is a cell's address. `working` is the
    guide's way to the answer. An answer also counts when it is right once multiplied by `scale`.
    """

    text: str
    hint: str
    answer: float | str
    solution: str
    number_format: str = "#,##0"
    within: float | None = None
    traps: Mapping[float, str] = field(default_factory=dict)
    working: str = ""
    scale: float = 1.0


def key_row(question: Question, typed: Area, row: int) -> list[float | str]:
    """The key's cells for one question. `row` counts from 1.

    They are the text tidied, its decimals, its number, that number if its last mark only parts thousands, the answer
    and the traps.
    """
    text = f'LOWER({typed}&"")'
    for old, new in (dict.fromkeys(_IGNORED, "") | _SAME).items():
        text = f"SUBSTITUTE({text},{quoted(old)},{quoted(new)})"
    tidy, digits = f"A{row}", f'SUBSTITUTE(A{row},".","")'
    last_mark = f'FIND("|",SUBSTITUTE({tidy},".","|",LEN({tidy})-LEN({digits})))'
    percent = f'IF(ISNUMBER(FIND("%",{typed}&"")),100,1)'
    return [
        f"={text}",
        f"=IF({tidy}={digits},0,LEN({tidy})-{last_mark})",
        f'=IF(ISNUMBER({typed}),{typed},IFERROR(VALUE({digits})/10^B{row}/{percent},"?"))',
        f"=IF(AND(ISTEXT({typed}),ISNUMBER(C{row}),B{row}=3),IF(ABS(C{row})<1,C{row},1000*C{row}),C{row})",
        question.answer,
        *question.traps,
    ]


def verdict(book: Book, question: Question, cell: str, row: int) -> str:
    def said(text: str) -> str:
        return quoted(book.say(text))

    def near(trap: int) -> str:
        expected = f"{KEY}!{column_letters(_ANSWER + trap)}{row}"
        if isinstance(question.answer, str):
            return f'UPPER(SUBSTITUTE(SUBSTITUTE({cell}," ",""),"$",""))={expected}'
        room = f"{_TOLERANCE}*ABS({expected})" if question.within is None else question.within
        readings = [f"{KEY}!C{row}", f"{KEY}!D{row}"] + [f"{question.scale:g}*{KEY}!C{row}"] * (
            question.scale != 1
        )
        return f"OR({','.join(f'ABS({reading}-{expected})<={room}' for reading in readings)})"

    found = said(_("Not yet: try again."))
    for trap, text in enumerate(question.traps.values(), 1):
        found = f"IF({near(trap)},{said(text)},{found})"
    found = f"IF({near(0)},{said(_('Correct'))},{found})"
    return f'=IFERROR(IF({cell}="","",{found}),{said(_("That is not a number."))})'
