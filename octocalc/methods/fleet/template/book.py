"""The fleet template: several species and vessel classes, and what each policy does to harvest and rent."""

from collections.abc import Mapping

from octocalc.messages import _, joined
from octocalc.methods.fleet.template import paper as fleet_paper
from octocalc.methods.fleet.template.inputs import input_sheets
from octocalc.methods.fleet.template.results import policy_results, result_sheets
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.tables.grid import Table


def build(book: Book) -> None:
    delivered = book.example and not book.inputs
    book.start(
        _("Northwest African cephalopods, 1975") if book.example else _("Fleets, costs and rent"),
        _(
            "What closures, fewer days or vessels, and minimum sizes do to the harvest and rent of a mixed fishery."
        ),
        [
            _("On Species, give each species its growth, mortality and recruitment."),
            _(
                "On Fleet, give each class of vessel its numbers and days; for rent, add its costs and fill in Prices."
            ),
            _("On Seasons, say how recruitment and effort vary through the year."),
            _("On Policies, list the policies to try."),
            _(
                "If you lack an input, such as recruitment, enter a guess, name it on To calibrate, and give your harvests "
                "on Observed. Then copy the value from Calibration."
            ),
            _("Read Summary. The line under each title says whether all is well."),
        ],
        fleet_paper.NOTES if book.example else [],
    )
    note = _(
        "The first year starts from the starting stock; the long run is any year once that stock has gone. "
        "A policy can lose in one and gain in the other: such changes are in bold."
    )
    if delivered:
        empty = _(
            "As in the paper, the sea starts nearly empty here: see also Established stock. Recruitment, effort, prices "
            "and costs are calibrated to the paper, not observed: trust the changes in % more than the tonnes or the rent."
        )
        note = joined([note, empty])
    summary = book.sheet(_("Summary"), _("Harvest and rent under each policy"), note)
    inputs = input_sheets(book)
    book.checks()
    policy_results(summary, "Policy_summary", inputs.case)
    if book.example:
        note = _(
            "As Summary, but the first year starts from the stock that the present fishing leaves, not from the "
            "paper's nearly empty sea. This is the first year that a manager would meet. The example's inputs are "
            "calibrated, not observed: trust the changes in % more than the tonnes or the rent."
        )
        sheet = book.sheet(_("Established stock"), _("The same policies, from an established stock"), note)
        policy_results(sheet, "Policy_summary_established", {**inputs.case, "initial": None})
    first = len(book.sheets)
    result_sheets(book, inputs)
    if delivered:
        book.label(book.sheets[first:], _("Calibrated inputs, not data."))
        fleet_paper.add(book)


def headlines(results: Mapping[str, Table]) -> list[str]:
    baseline, *policies = results["Policy_summary"][1:]
    caveat = _(
        "M = 1.25. Recruitment, effort, prices and costs are calibrated to the paper, not observed, and the long run is "
        "far above any real harvest: only the direction of a change in rent is given."
    )

    def direction(change: float) -> str:
        return _("up") if change > 0 else _("down") if change < 0 else _("unchanged")

    lines: list[str] = [caveat]
    return lines + [
        _(
            "{policy}: harvest {first:+.0f}% in the first year and {later:+.0f}% in the long run; "
            "rent {rent}, then {rent_later}.",
            policy=row[0],
            first=row[3],
            later=row[4],
            rent=direction(row[5] - baseline[5]),
            rent_later=direction(row[6] - baseline[6]),
        )
        for row in policies
    ]


TEMPLATE = Template("fleet", "northwest-africa-cephalopods", build, headlines)
