"""The recommendation across the hypotheses: in words, rule by rule, and hypothesis by hypothesis."""

from octocalc.messages import _, joined
from octocalc.methods.advice.template import words
from octocalc.methods.advice.template.inputs import SIMULATED, SPARE_HYPOTHESES, shows_simulation
from octocalc.methods.advice.template.results import Chain
from octocalc.methods.assessment.template.results import name_measure
from octocalc.methods.assessment.template.words import PERCENT, RATE, RULE
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.refs import Ref, quoted
from octocalc.sheets.sheet import Sheet


def recommend(book: Book, chain: Chain) -> Ref:
    """The advice in sentences, for a summary to show."""
    return book.calculate("Recommendation", _("Recommendation"), chain.call("OCTO_RECOMMEND", show="summary"))


def one_hypothesis(summary: Sheet, diagnosis: Ref) -> None:
    """The verdict that the assessment template gives these inputs, and why the advice may differ from it."""
    book, r = summary.book, summary.place(None).top
    verdict = f"INDEX({diagnosis.name},ROWS({diagnosis.name}),{diagnosis.index('status') + 1})"
    why = _(
        ". This is the assessment template's verdict: against Fmax, for the mean of the cohorts, under the one "
        "hypothesis on Settings. For advice, prefer the lines above."
    )
    look = style.TEXT | {"align": "left", "indent": 1}
    summary.put(r, 0, _("Under one hypothesis"), look)
    summary.formula(r, 1, f'=IFERROR({verdict}&{quoted(book.say(why))},"")', look)
    summary.make_room(r, 1, why, 1.3)


def recommendation_sheets(book: Book, chain: Chain) -> Ref:
    """The best rules, which are returned, and the decision table."""
    note = _(
        "Best first, by the mean gain across the hypotheses. The intervals also hold the errors of the inputs. "
        "The last column is the share of the undersized catch that may die before the gain is gone."
    )
    sheet = book.sheet(_("Recommended rules"), _("The rules that do best across the hypotheses"), note)
    shares = dict.fromkeys(("p_loss", "spr", "spr_low", "spr_high", "break_even_dead"), "0%")
    rules = sheet.result(
        "Recommended", sheet.name, chain.call("OCTO_RECOMMEND", show="rules"), "A5", PERCENT, shares,
        fixed=True, words={**words.RISK, **dict.fromkeys(RULE)}, first=["rule"],
    )  # fmt: skip
    sheet.widen(0, 62)
    sheet.heading(_("Reopening a closure in force"))
    call = chain.call("OCTO_RECOMMEND", show="reopening")
    sheet.result(
        "Reopening", _("Reopening"), call, None, PERCENT, {"p_loss": "0%"}, fixed=True, words=words.RISK
    )
    name_measure(sheet, chain.inputs)

    note = _(
        "The gain (%) from each of the best rules if that hypothesis is true, and the best rule for it alone."
    )
    sheet = book.sheet(_("Decision table"), _("Rules against hypotheses"), note)
    sheet.xlsx.fit_to_pages(1, 1)
    sheet.result(
        "Decision_table", sheet.name, chain.call("OCTO_RECOMMEND", show="decision"), "A5", PERCENT, {1: "0%"},
        colours=(2, style.GAIN), words=words.HYPOTHESES, spare=(SPARE_HYPOTHESES, 0),
    )  # fmt: skip
    sheet.widen(0, 66)
    name_measure(sheet, chain.inputs)
    return rules


def evidence_sheet(book: Book, chain: Chain) -> Ref:
    note = _(
        "A hypothesis loses weight as its three checks rise above 1. The last three columns are the weights that "
        "effort, an index or closed months would give: the advice does not use them unless you type them in."
    )
    note = joined([note, SIMULATED]) if shows_simulation(book) else note
    sheet = book.sheet(_("Evidence"), _("The weight of each hypothesis"), note)
    shares = dict.fromkeys(("prior_share", "share", "spr", "with_effort", "with_index", "with_closure"), "0%")
    call, spare = chain.call("OCTO_HYPOTHESES"), (SPARE_HYPOTHESES, 0)
    sheet.widen(0, 66)
    return sheet.result("Evidence", sheet.name, call, "A5", RATE, shares, words=words.HYPOTHESES, spare=spare)
