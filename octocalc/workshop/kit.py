"""The workshop's files: five exercises, their solutions and a guide."""

from html import escape

from octocalc.messages import _, translate
from octocalc.sheets import style
from octocalc.workshop import ageing, audit, closures, per_recruit, vpa
from octocalc.workshop.exercise import build

EXERCISES = [module.EXERCISE for module in (ageing, vpa, per_recruit, closures, audit)]
_SECTIONS = {
    _("Before the day"): [
        _(
            "On each computer, install octocalc and its add-in for Excel or LibreOffice, then run `octocalc doctor`. "
            "The manual says how to do it from a USB stick, with no internet."
        ),
        _("Hand out the five numbered workbooks, and keep the solutions and this guide. Pairs work well."),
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
}
_AFTER = _(
    "To end the day, open a blank assessment template from the octocalc menu, and paste in your own catches."
)


def kit(lang: str) -> dict[str, bytes]:
    """Each file's content, by its path in the kit."""
    files = {"guide.html": guide(lang).encode()}
    for folder, solved in (("", False), (f"{_('solutions').say(lang)}/", True)):
        for exercise in EXERCISES:
            # Excel will not open two workbooks of one name.
            name = _("{file}-solution", file=exercise.file) if solved else exercise.file
            files[f"{folder}{translate(name, lang)}.xlsx"] = build(exercise, lang, solved).data
    return files


def guide(lang: str) -> str:
    def tag(name: str, text: str) -> str:
        parts = escape(translate(text, lang)).split("`")
        return f"<{name}>{''.join(f'<code>{part}</code>' if i % 2 else part for i, part in enumerate(parts))}</{name}>"

    title = _("A day on short-lived stocks: the leader's guide")
    look = f"body{{font-family:sans-serif;line-height:1.4;max-width:46em;margin:2em auto}} h1,h2{{color:{style.NAVY}}}"
    lines = [
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><style>{look}</style>',
        tag("title", title),
        tag("h1", title),
    ]
    for heading, paragraphs in _SECTIONS.items():
        lines += [tag("h2", heading), *(tag("p", text) for text in paragraphs)]
    for exercise in EXERCISES:
        lines += [
            tag("h2", exercise.title),
            tag(
                "p",
                _(
                    "`{file}.xlsx`, about {minutes} minutes. {story}",
                    file=exercise.file,
                    minutes=exercise.minutes,
                    story=exercise.story,
                ),
            ),
            tag("p", _("To discuss: {lesson}", lesson=exercise.lesson)),
        ]
    return "\n".join([*lines, tag("h2", _("Your own data")), tag("p", _AFTER), "</html>\n"])
