"""The advice note: what to do first, then why, who gains, and how far to trust it."""

import re

import numpy as np

from octocalc import __version__
from octocalc.messages import _, joined
from octocalc.methods.stock.note import figures
from octocalc.methods.stock.note.facts import Facts
from octocalc.methods.stock.note.page import Page
from octocalc.sheets import style

_RULES, _FLEETS, _WARNINGS = 5, 6, 5  # the most that are shown, so that the note keeps to three pages
_BASES = _("Minimum weights are gutted."), _("Minimum weights are whole.")
_SIMULATED = _("SIMULATED DATA. This note describes no real stock.")


def written(facts: Facts) -> bytes:
    page = Page(facts.lang, facts.stock, facts.author)
    page.say(facts.stock, "Title", most=100)
    page.say(
        joined(filter(None, [_("Advice note"), facts.date, facts.author]), "  ·  "), "Subtitle", most=300
    )
    if facts.simulated:
        page.say(_SIMULATED, "Banner", within=page.box(style.AMBER))
    for part in (_recommendation, _status, _who_gains, _options, _basis, _warnings):
        part(page, facts)
    made = _(
        "octocalc {version}. Fingerprint of the inputs: {code}.", version=__version__, code=facts.fingerprint
    )
    page.footer(joined([made, _SIMULATED] if facts.simulated else [made]))
    return page.saved()


def _recommendation(page: Page, facts: Facts) -> None:
    page.say(_("Recommendation"), "Heading 1")
    box, rule, found = page.box(style.PALE), f"{facts.rules.labels[0]}.", facts.findings
    page.say(rule, "Rule", within=box)
    if caveats := found.advice.removeprefix(rule).strip():
        page.say(caveats, within=box)
    lead = (
        _("Expected gain in the value of the catch")
        if facts.in_value
        else _("Expected gain in the weight of the catch")
    )
    page.say(found.gain, lead=lead, within=box)
    page.say(found.worst_case, lead=_("Worst case"), within=box, most=300)
    if found.undersized != _("The rule sets no minimum weight.").say(facts.lang):
        basis = [text for text in _BASES if text.say(facts.lang) in found.data]
        page.say(joined([found.undersized, *basis]), lead=_("Undersized animals"), within=box)
    if facts.warnings:
        page.say(_("The calculation gave warnings. Read them, at the end of this note."), within=box)
    if facts.has_history:
        page.say(_("Since the last advice"), "Heading 1")
        page.say(found.since, most=850)


def _status(page: Page, facts: Facts) -> None:
    page.say(_("State of the stock"), "Heading 1")
    *verdicts, detail = re.split(r"(?<=\)\.) ", facts.findings.status, maxsplit=2)
    page.say(" ".join(verdicts)).runs[0].bold = True
    page.say(detail)
    page.say(facts.findings.spr, lead=_("Spawning potential, all years"))
    caption = _(
        "Fishing pressure (F) is the rate at which fishing kills the animals. Spawning potential is the share of its "
        "spawners that a generation keeps, against no fishing. The last year is the least certain."
    )
    page.figure(figures.status(facts), figures.WIDTH, caption)


def _options(page: Page, facts: Facts) -> None:
    page.say(_("The options"), "Heading 1")
    caption = _(
        "The best rules, against today's fishing. The first is recommended. Each line spans the {level:.0%} interval.",
        level=facts.level,
    )
    shown = facts.rules.pick(list(range(min(_RULES, len(facts.rules.labels)))))
    page.figure(figures.rules(facts, shown), figures.WIDTH, caption)


def _who_gains(page: Page, facts: Facts) -> None:
    page.say(_("Who gains and loses"), "Heading 1")
    fleets = facts.fleets
    if not np.nan_to_num(fleets.change).round(6).any():
        page.say(facts.findings.fleets)
        return
    total = len(fleets.tonnes) - 1
    rows = [*sorted(np.argsort(-fleets.tonnes[:total], kind="stable")[:_FLEETS].tolist()), total]
    names = [page.plain(name, 40) for name in (*fleets.weight.pick(rows[:-1]).labels, _("All fleets"))]
    gains = {_("Gain in weight"): fleets.weight, _("Gain in value"): fleets.value}
    gains = {title: gain for title, gain in gains.items() if not np.isnan(gain.best).all()}
    table: list[list[str]] = [[_("Fleet"), _("Baseline catch (t a year)"), _("Change (t a year)"), *gains]]
    for i, name in zip(rows, names, strict=True):
        amounts = _("{x:,.0f}", x=fleets.tonnes[i]), _("{x:+,.0f}", x=fleets.change[i])
        table.append([name, *amounts, *(_gain(x.best[i], x.low[i], x.high[i]) for x in gains.values())])
    page.table(table)
    about = [
        _(
            "An average year under the rule. Ranges are {level:.0%} intervals.",
            level=facts.level,
        )
    ]
    if total > _FLEETS:
        about.append(_("The {count} largest fleets are shown; the workbook has them all.", count=_FLEETS))
    if total < 2:
        about.append(_("The data do not tell fleets apart."))
        page.say(joined(about), "Caption")
    else:
        page.figure(figures.fleets(facts, rows, names), figures.WIDTH, joined(about))


def _gain(best: float, low: float, high: float) -> str:
    if np.isnan(best + low + high):
        return "–" if np.isnan(best) else _("{x:+.1f}%", x=best)
    return _("{x:+.1f}% ({low:+.0f} to {high:+.0f})", x=best, low=low, high=high)


def _basis(page: Page, facts: Facts) -> None:
    page.say(_("What this rests on"), "Heading 1")
    page.say(facts.findings.data, lead=_("Data"))
    if facts.provenance:
        page.say(joined(facts.provenance), lead=_("Sources"))
    method = _(
        "The numbers in the sea are rebuilt from the catches at each age (virtual population analysis). The past "
        "years are then replayed under each rule, and the rule that does best on average is recommended."
    )
    page.say(method, lead=_("Method"))
    page.say(facts.findings.baseline, lead=_("Baseline"))
    page.say(facts.findings.rests_on, lead=_("Assumptions"))


def _warnings(page: Page, facts: Facts) -> None:
    page.say(_("Warnings"), "Heading 1")
    limit = _(
        "The intervals hold only the hypotheses and the errors that were tried. The gains are averages over past "
        "years, not a forecast: recruits vary, and any one year may do much better or worse."
    )
    for text in (*facts.warnings[:_WARNINGS], limit):
        page.say(text, "List Bullet", most=400)
    if (more := len(facts.warnings) - _WARNINGS) > 0:
        page.say(
            _("More warnings, which the workbook's Checks sheet lists: {count}.", count=more), "List Bullet"
        )
