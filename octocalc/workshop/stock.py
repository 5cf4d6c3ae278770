"""Exercise 6: the stock template, from two simulated fleets' landings to the note."""

from dataclasses import replace

from octocalc.messages import _
from octocalc.methods.stock.data import examples
from octocalc.methods.stock.template import book as template
from octocalc.registry import call
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.words import spelled_rows
from octocalc.tables.grid import Grid, Table
from octocalc.workshop.exercise import Bench, Exercise, Question
from octocalc.workshop.marking import PERCENT

_DRAWS, _HIGHER_M = 50, 0.3  # few draws keep a classroom's computers quick, and no answer depends on them


def _with(formula: Call, **changed: object) -> Call:
    return replace(formula, arguments=formula.arguments | changed)


def _lay_out(bench: Bench) -> list[Question]:
    book, (header, *rules) = bench.book, examples.two_fleets().rules
    closure: Table = [header, ["7-8", None, None, None, _("industrial"), None]]
    book.inputs["Draws"] = _DRAWS
    if bench.solved:
        book.inputs["Scenarios"] = spelled_rows(closure + rules, book.lang)
    own = list(book.sheets)
    template.build(book, simulated=True)
    start = book.find(_("Start"))
    start.hidden = False
    book.sheets = list(dict.fromkeys([*own, start, *book.sheets]))

    best, fleets, tried = (
        book.results[name] for name in ("Recommended", "Recommended_by_fleet", "Gain_by_fleet")
    )
    given = _with(tried.call, scenarios=Grid.of(book.say_rows(closure), "rules"))
    closed = replace(tried.ref, rows=call(given.function, *given.values()).cells)
    higher = bench.result("Higher_M", _("Rules at a higher M"), _with(best.call, m=_HIGHER_M), "0.00")

    def read(text: str, hint: str, result: Ref, row: int, column: str, working: str) -> Question:
        c = result.index(column)
        formula = f"=INDEX({result.name},{row + 1},{c + 1})"
        return Question(text, hint, result.rows[row][c], formula, "0.0", 0.06, working=working, scale=PERCENT)

    return [
        read(
            _("What does the recommended rule gain, in percent?"),
            _("Read Summary. See on Landings and Samples what it was worked out from."),
            *(best.ref, 1, "gain_percent"),
            _("The rule is: {rule}. Its gain is the mean over the hypotheses.", rule=best.ref.rows[1][-1]),
        ),
        read(
            _("And under the hypothesis that suits it least?"),
            _("Look for the worst case."),
            *(best.ref, 1, "worst_case"),
            _("Summary names that hypothesis. Ask the group whether it could be true of their stock."),
        ),
        read(
            _("What does the artisanal fleet gain from it, in percent of its catch?"),
            _("Read who gains and loses. A loss has a minus sign."),
            *(fleets.ref, 1, "yield_gain_percent"),
            _("Each fleet gives up its own small animals, and takes its share of the large ones."),
        ),
        read(
            _("Close July and August to the industrial fleet alone. What does that fleet gain, in percent?"),
            _("On a yellow row of Scenarios, type 7-8 and the fleet's name. Then read Your rules."),
            *(closed, 2, "yield_gain_percent"),
            _("It bears the whole cost of the closure, and gets only a share of what was spared."),
        ),
        read(
            _("And the artisanal fleet, which goes on fishing?"),
            _("It is on the row above."),
            *(closed, 1, "yield_gain_percent"),
            _("It catches some of the animals that the other fleet has left, at no cost."),
        ),
        read(
            _(
                "Write the note. Then keep this advice, and set M to 0.3 in the copy. What does the best rule gain now?"
            ),
            _("Both commands are in the octocalc menu. M is on Settings. Read History."),
            *(higher, 1, "gain_percent"),
            _(
                "More of the animals that are spared die before they are caught. History puts the change down to M."
            ),
        ),
    ]


EXERCISE = Exercise(
    _("6-advice"),
    _("Exercise 6. From landings to the note"),
    _(
        "This is the stock template, which does exercises 1 to 4 in one chain. Advise the minister on two simulated fleets."
    ),
    _(
        "A rule that gains in total can cost one fleet, and a gain depends on what is assumed of the animals' deaths. "
        "Advice gives the rule, its risk, and who pays for it."
    ),
    60,
    _lay_out,
    (
        _(
            "The stock template chains the methods of the course. Landings and grades become a catch at age for each "
            "fleet, the VPA turns that into numbers and F, and the past is replayed under every closure, minimum "
            "weight and level of effort. Each setting is typed once, on Settings."
        ),
        _(
            "Nobody knows M, or how soon an octopus dies after spawning, and the best rule depends on both. So the "
            "whole chain runs under each row of Hypotheses, and the rule with the best weighted mean gain is "
            "recommended. Its interval also holds errors in the catches and the weights."
        ),
        _(
            "A fleet's F at an age is the total F times its share of the catch at that age. A rule may bind one "
            "fleet, but the animals that it spares are there for all."
        ),
    ),
    (
        _("In questions 4 and 5, one fleet pays and the other gains. What could the first be offered?"),
        _("Swap notes with another pair. Could a minister act on the first page alone?"),
        _("Next year the advice changes. Why does it matter whether data or a setting did it?"),
    ),
    has_work_sheet=False,
)
