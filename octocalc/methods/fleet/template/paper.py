"""The fleet example's own sheets: where its inputs come from, and how it compares with Grant et al. (1981)."""

from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.datasets import records
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.data.northwest_africa import POLICIES, REVERSALS, SPECIES, VERSIONS, Input, column
from octocalc.methods.fleet.functions.analyses import CHANGES
from octocalc.methods.fleet.template.inputs import SOURCES
from octocalc.methods.fleet.template.results import PERCENT, WHOLE
from octocalc.methods.fleet.template.words import NAMES
from octocalc.registry import call
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.words import spelled
from octocalc.tables.grid import Table

_MISSED = style.NOTED | {"bold": True}
NOTES = (
    _(
        "After Grant, Griffin and Warren (1981), Marine Fisheries Review 43(11). It prints growth, m and catchability, "
        "but not recruitment, effort, prices or costs. Those are calibrated or assumed here, and are not data: see Sources."
    ),
    _(
        "The paper's results are for one year that starts from a nearly empty sea. With 40% fewer vessels the harvest "
        "falls in that year, but rises in the long run. Read the two side by side."
    ),
    _(
        "Recruitment was calibrated so that this first year gives the paper's harvest for 1975. The long run is then far "
        "above it: trust its changes in % more than its tonnes and rent."
    ),
    _(
        "The paper has two versions, M = 1.25 and M = 2.0, each with its own recruitment. Both give that harvest, but "
        "with M = 2.0 every policy gains less. Versions shows both; Settings chooses the one for the other sheets."
    ),
)
_FITTED = (
    _(
        "Fitted: the baseline's harvests by size class (Table 3) and its catch per day; the baseline's revenue and the "
        "costs (Table 6); the share of the starting stock in the harvest (Table 4, which also settles its recruitment row)."
    ),
    _(
        "Predicted: the rest of Tables 4 and 6, all of Table 5, and Figure 5. The test is not blind: effort by quarter and "
        "a single price were chosen with those tables in view. With the same effort in all months, Table 5 is met less well."
    ),
)
_NOT_MET = (
    _("The catchability row of Table 4, in which our scan may have lost minus signs."),
    _("Several changes by size class in Table 5, mostly under the closure. The totals by species are met."),
    _("The catch per standard day, which is too high at the baseline and with fewer vessels."),
    _("At a very low catchability the closure loses harvest here. In the paper it never does."),
    _(
        "With 25 runs, the closure's gain is not always as significant as in the paper (P <= 0.001): try other seeds."
    ),
    _("The size classes landed in 1975, which the paper's own model misses too: see Comparison."),
)


def add(book: Book) -> None:
    _sources(book)
    for i, version in enumerate(VERSIONS):
        _comparison(book, version, i)


def _sources(book: Book) -> None:
    note = _(
        "Printed values are the paper's. Calibrated ones were fitted to its results. Assumed ones are ours."
    )
    sheet = book.sheet(_("Sources"), _("Where each input of the example comes from"), note)
    tabs = _("Species"), _("Fleet"), _("Prices"), _("Seasons"), _("Starting stock"), _("Policies")
    rows: Table = [[_("Sheet"), _("Columns"), _("Source"), _("Basis")]]
    for tab, (header, *body) in zip(tabs, northwest_africa.sourced().values(), strict=True):
        heads: dict[tuple[str, str], dict[str, None]] = {}
        for row in body:
            for head, cell in zip(header, row, strict=True):
                if isinstance(cell, Input):
                    heads.setdefault((cell.source, cell.basis), {})[spelled(head, book.lang, ours=True)] = (
                        None
                    )
        rows += [
            [tab, joined(names, ", "), SOURCES[source][0], basis] for (source, basis), names in heads.items()
        ]
    sheet.constants(rows)
    sheet.widen(3, 100)
    for heading, texts in ((_("Fitted and predicted"), _FITTED), (_("What is not met"), _NOT_MET)):
        sheet.heading(heading)
        for text in texts:
            sheet.paragraph(text)
    sheet.xlsx.fit_to_pages(1, 1)


def _run(function: str, version: str, **more: Any) -> Table:
    outcome = call(function, **northwest_africa.arguments(), version=version, **more)
    assert outcome.error is None, outcome.error
    return outcome.cells


def _comparison(book: Book, version: str, i: int) -> None:
    note = _(
        "For the example's inputs as delivered: this sheet does not follow edits. 'fitted' figures were used in the "
        "calibration, and 'predicted' ones were not (see Sources). Bold marks a miss of over 8 points "
        "in Table 4, or 4 in Table 5."
    )
    sheet = book.sheet(
        _("Paper, {version}", version=version),
        _("The model against the paper, {version}", version=version),
        note,
        portrait=True,
    )
    sheet.xlsx.fit_to_pages(1, 1)
    sheet.heading(_("Table 4: change in the first year's harvest (%)"))
    rows: Table = [
        [
            _("parameter"),
            _("role"),
            *(joined([name, who], ", ") for name in SPECIES for who in (_("paper"), _("model"))),
        ]
    ]
    model = _run("OCTO_FLEET_SENSITIVITY", version, horizon="first_year")[1:]
    for (name, percent), paper, ours in zip(
        CHANGES.items(), records("grant1981_table4_sensitivity"), model, strict=True
    ):
        pairs = [
            x
            for one, value in zip(SPECIES, ours[1:], strict=True)
            for x in (paper[column(one, version)], value)
        ]
        role = _("fitted") if name in ("recruitment", "initial_stock") else _("predicted")
        rows.append([joined([NAMES.get(name, name), _("{x:+.0f}%", x=percent)]), role, *pairs])
    area = sheet.constants(rows, formats=["General"] * 2 + ["+0;-0;0", PERCENT] * 3)
    for r, row in enumerate(rows[1:], area.top + 1):
        for c in range(3, len(row), 2):
            if abs(row[c] - row[c - 1]) > 8:
                sheet.put(r, c, row[c], _MISSED | {"num_format": PERCENT, "valign": "top"})
    sheet.paragraph(
        _("The catchability row is not met. Our scan of the paper may have lost its minus signs."),
        look=style.NOTE,
    )

    sheet.heading(_("Tables 3 (t), 5 (%) and 6 (US$)"))
    figures = northwest_africa.paper_figures(version)
    model = _run("OCTO_FLEET_COMPARE", version, observed=figures)[1:]
    header = [_("figure"), _("role"), _("paper"), _("first year"), _("difference"), _("long run")]
    rows = [header]
    for figure, ours in zip(figures[1:], model, strict=True):
        size = None if figure[2] is None else ours[0].split(", ")[2]
        label = joined(
            [NAMES.get(word) or word for word in (figure[0], figure[1], size, figure[3]) if word], ", "
        )
        rows.append([label, figure[-1], *(ours[c] for c in (1, 2, 4, 3))])
    area = sheet.constants(rows, formats=["General"] * 2 + [WHOLE] * 4)
    sheet.widen(0, 66)
    for r, (figure, row) in enumerate(zip(figures[1:], rows[1:], strict=True), area.top + 1):
        code = {"harvest_change": PERCENT, "catch_per_standard_day": "0.00"}.get(figure[0], WHOLE)
        for c in range(2, len(row)):
            missed = code == PERCENT and c == 4 and abs(row[c]) > 4
            sheet.put(r, c, row[c], {"num_format": code, "valign": "top"} | (_MISSED if missed else {}))

    sheet.heading(_("Figure 5: the multiplier above which a policy and the baseline change places"))
    found = {(row[0], row[1]): row[4] for row in _run("OCTO_FLEET_REVERSALS", version)}
    names = {"m": "m", "catchability": _("catchability")}
    rows = [header[:4]] + [
        [
            joined([POLICIES[policy] or "", names[name]], ", "),
            _("predicted"),
            printed[i],
            found[POLICIES[policy], name],
        ]
        for (policy, name), printed in REVERSALS.items()
    ]
    sheet.constants(rows, formats=["General"] * 2 + ["0.0", "0.00"])
