"""The fleet template's sheets of results."""

from dataclasses import replace
from typing import Any

from octocalc.messages import _, joined
from octocalc.methods.fleet.functions.analyses import STEPS, UNCERTAIN
from octocalc.methods.fleet.inputs.case import HORIZONS
from octocalc.methods.fleet.template.inputs import SPARE_POLICIES, Inputs
from octocalc.methods.fleet.template.words import WORDS
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.pages import FIGURES, to_figures
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref, quoted
from octocalc.sheets.sheet import Sheet
from octocalc.tables.references import Area

WHOLE, PERCENT = "#,##0", "+0.0;-0.0;0.0"
_THOUSANDS = {"num_format": WHOLE}
_SIZE = (480, 290)
_UNDER_CHARTS = "A21"
Formats = dict[str | int, str]


def _formats(code: str, *columns: int) -> Formats:
    return dict.fromkeys(columns, code)


def _pair(result: Ref, first: int) -> list[Series]:
    return [Series(name, result.column(first + y)) for y, name in enumerate(HORIZONS)]


def _scope(sheet: Sheet, *settings: str) -> None:
    """Say above a result what Settings has chosen for it, so that a printed page stands alone."""
    labels = {"Version": _("Version"), "Policy_shown": _("policy"), "Species_shown": _("species")}
    labels["Rank_by"] = _("measure")
    parts = []
    for name in ("Version", *settings):
        label = sheet.book.say(_("{cell}: {problem}", cell=labels[name], problem=""))
        parts.append(f'IF({name}="auto","",{quoted(label)}&{name}&"     ")')
    sheet.caption("=" + "&".join(parts))


def _money(sheet: Sheet, *columns: int) -> None:
    """Room for hundreds of thousands of millions, as sums in CFA francs need."""
    for column in columns:
        sheet.widen(column, 17)


def _mark_reversed(result: Ref, sheet: Sheet, column: int) -> None:
    """Colour the changes, in that column and the next, that differ in sign."""
    top = result.area.top + 1
    first, later = (Area(sheet.name, top, c, top, c).a1() for c in (column, column + 1))
    sheet.highlight(
        Area(sheet.name, top, column, top + 2000, column + 1),
        f"=N(${first})*N(${later})<0",
        style.NOTED | {"bold": True},
    )
    _money(sheet, column + 2, column + 3)
    sheet.widen(column + 4, 66)


def policy_results(sheet: Sheet, name: str, case: dict[str, Any]) -> None:
    call = Call.of("OCTO_FLEET_POLICIES", **case)
    result = sheet.result(
        name,
        sheet.title,
        call,
        _UNDER_CHARTS,
        WHOLE,
        _formats(PERCENT, 3, 4),
        words=WORDS,
        spare=(SPARE_POLICIES, 0),
    )
    charts = (_("Harvest"), 1, _("tonnes a year")), (_("Rent"), 5, _("revenue less costs, a year"))
    for i, (title, first, unit) in enumerate(charts):
        sheet.chart(
            "column",
            title,
            result.column(0),
            _pair(result, first),
            "A5",
            "",
            unit,
            size=(700, 300),
            x_axis={"num_font": {"size": 8, "color": style.GREY}},
            y_axis=_THOUSANDS,
            signed=bool(i),
            offset=705 * i,
        )
    _mark_reversed(result, sheet, 3)
    _scope(sheet)


def result_sheets(book: Book, inputs: Inputs) -> None:
    for add in (_versions, _tables, _months, _effort, _observed, _sensitivity, _ranking, _stochastic):
        add(book, inputs.case, inputs.other)


def _versions(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _(
        "As Summary, for every version on Species, each against its own baseline. "
        "A verdict that differs between versions rests on an input that you are unsure of."
    )
    sheet = book.sheet(_("Versions"), _("Each policy under every version of the inputs"), note)
    call = Call.of("OCTO_FLEET_VERSIONS", **{name: ref for name, ref in case.items() if name != "version"})
    _mark_reversed(
        sheet.result(
            "By_version",
            _("Versions"),
            call,
            "A5",
            WHOLE,
            _formats(PERCENT, 4, 5),
            words=WORDS,
            spare=(2 * SPARE_POLICIES, 0),
        ),
        sheet,
        4,
    )


def _tables(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _("Changes are against the baseline in the same year.")
    sheet = book.sheet(_("Harvest"), _("Harvest by species and size class"), note, portrait=True)
    call = Call.of("OCTO_FLEET_HARVEST", **case)
    sheet.result(
        "Harvest",
        _("Harvest"),
        call,
        "A5",
        WHOLE,
        _formats(PERCENT, 5, 6),
        colours=(5, style.GAIN),
        words=WORDS,
        spare=(15 * SPARE_POLICIES, 0),
    )
    _embolden_totals(sheet, "C", 6)
    _scope(sheet)
    note = _(
        "For a year. Rent is revenue less costs. Fixed costs run on in closed months, and leave with a vessel."
    )
    sheet = book.sheet(_("Economics"), _("Costs, revenue and rent by vessel class"), note)
    call = Call.of("OCTO_FLEET_ECONOMICS", **case)
    sheet.result(
        "Economics",
        _("Economics"),
        call,
        "A5",
        WHOLE,
        _formats("0.00", 14, 15),
        words=WORDS,
        spare=(5 * SPARE_POLICIES, 0),
    )
    _embolden_totals(sheet, "B", 15)
    _money(sheet, 5, 6, 7, 10, 11, 12, 13)
    _scope(sheet)
    note = _(
        "For the policy named in Settings. A minimum size spares whole monthly ages: those with no harvest here."
    )
    sheet = book.sheet(_("Ages"), _("Growth, price and harvest at each age"), note, portrait=True)
    call = Call.of("OCTO_FLEET_AGES", **case, policy=other["policy_shown"])
    sheet.result("At_age", _("Ages"), call, "A5", WHOLE, {1: "General", 2: "0.0", 5: "#,##0.00"}, words=WORDS)
    _scope(sheet, "Policy_shown")


def _embolden_totals(sheet: Sheet, column: str, last: int) -> None:
    sheet.highlight(
        Area(sheet.name, 5, 0, 5000, last), f'=${column}6="{sheet.book.say(_("all"))}"', {"bold": True}
    )
    sheet.keep_header()


def _months(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _("For the policy and the species named in Settings. Biomass is at the start of the month.")
    sheet = book.sheet(_("Months"), _("The year, month by month"), note)
    call = Call.of("OCTO_FLEET_MONTHS", **case, policy=other["policy_shown"], of=other["species_shown"])
    result = sheet.result("By_month", _("Months"), call, _UNDER_CHARTS, WHOLE, words=WORDS)
    _scope(sheet, "Policy_shown", "Species_shown")
    _money(sheet, 6, 7)
    for i, (title, first) in enumerate(((_("Harvest"), 2), (_("Biomass"), 4))):
        sheet.chart(
            "line",
            title,
            result.column(0),
            _pair(result, first),
            "A5",
            _("Month"),
            _("tonnes"),
            size=_SIZE,
            y_axis=_THOUSANDS,
            offset=485 * i,
        )
    sheet.xlsx.fit_to_pages(1, 1)


def _effort(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _(
        "For the policy named in Settings, with more or fewer vessels in every class. 1 is the present fleet. "
        "The middle chart shows the first three species."
    )
    sheet = book.sheet(_("Effort"), _("Catch against effort"), note)
    call = Call.of("OCTO_FLEET_EFFORT", **case, policy=other["policy_shown"])
    result = sheet.result(
        "Catch_effort",
        _("Catch against effort"),
        call,
        _UNDER_CHARTS,
        WHOLE,
        {0: "0.0"},
        wide=True,
        words=WORDS,
    )
    _scope(sheet, "Policy_shown")
    _money(sheet, 4, 5)
    by_species = [
        Series(result.head(c), result.column(c), kind="dash" if c % 2 else "line", colour=c // 2 - 1)
        for c in range(6, result.area.width)
    ]
    charts = (
        (_("Harvest"), [replace(one, kind="line") for one in _pair(result, 2)], _("tonnes a year")),
        (_("Harvest by species"), by_species, _("tonnes a year")),
        (_("Rent"), [replace(one, kind="line") for one in _pair(result, 4)], _("revenue less costs, a year")),
    )
    for i, (title, series, unit) in enumerate(charts):
        axes: dict[str, Any] = {"x_axis": {"min": 0, "max": 1.5}, "y_axis": _THOUSANDS}
        sheet.chart(
            "scatter",
            title,
            result.column(0),
            series,
            "A5",
            _("Effort (1 = present)"),
            unit,
            size=(420, 300),
            offset=425 * i,
            **axes,
        )
    sheet.xlsx.fit_to_pages(1, 1)


def _observed(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _(
        "The inputs as they stand, against the figures on Observed. Differences are model less observed."
    )
    sheet = book.sheet(_("Comparison"), _("The model against observed figures"), note)
    call = Call.of("OCTO_FLEET_COMPARE", **case, observed=other["observed"])
    _figures(sheet, "Comparison", _("Comparison"), call)

    fit = {
        **case,
        "observed": other["observed"],
        "unknowns": other["unknowns"],
        "horizon": other["observed_in"],
    }
    note = _(
        "Nothing else in the workbook uses these values until you copy them, as values, to the inputs. "
        "They fit the figures, and are not measurements."
    )
    if book.example and not book.inputs:
        landed = _(
            "Here they fit the harvests landed in 1975, whereas Species fits the paper's simulated ones."
        )
        note = joined([note, landed])
    sheet = book.sheet(_("Calibration"), _("Calibrated inputs"), note)
    sheet.result(
        "Calibrated", _("Calibration"), Call.of("OCTO_FLEET_CALIBRATE", **fit), "A5", "0.000E+00", words=WORDS
    )
    # Not one format with conditions in it, in which LibreOffice drops the minus sign of a negative t0.
    for least, code in ((1000, WHOLE), (0.01, "0.0000")):
        sheet.highlight(
            Area(sheet.name, 5, 1, 5000, 3), f"=ABS(B6)>={least}", {"num_format": code}, stop=True
        )
    _scope(sheet)
    for column, width in enumerate((48, 16, 16, 16, 18)):
        sheet.widen(column, width)
    sheet = book.sheet(
        _("Calibrated fit"),
        _("The calibrated model against observed figures"),
        _("As on Comparison, with the calibrated inputs."),
    )
    call = Call.of("OCTO_FLEET_CALIBRATE", **fit, output="figures")
    _figures(sheet, "Calibrated_fit", _("Calibrated fit"), call)


def _figures(sheet: Sheet, name: str, label: str, call: Call) -> None:
    to_figures(
        sheet, sheet.result(name, label, call, "A5", FIGURES, _formats(PERCENT, 6, 7), words=WORDS), 1, 5
    )
    for column, width in enumerate((48, *[19] * 5)):
        sheet.widen(column, width)
    _scope(sheet)


def _sensitivity(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    given = {**case, "policy": other["policy_shown"], "changes": other["changes"]}
    note = _(
        "The % change in harvest when one parameter is changed, by the amount in Settings (10% or 100% in the paper)."
    )
    sheet = book.sheet(_("Sensitivity"), _("Sensitivity of the harvest (%)"), note, portrait=True)
    _scope(sheet, "Policy_shown")
    for name, title, horizon, top in (
        ("Sensitivity", _("First year"), "first_year", 5),
        ("Sensitivity_long_run", _("Long run"), "long_run", 18),
    ):
        sheet.heading(title, f"A{top}")
        call = Call.of("OCTO_FLEET_SENSITIVITY", **given, horizon=horizon)
        sheet.result(
            name,
            joined([_("Sensitivity"), title], ": "),
            call,
            f"A{top + 1}",
            PERCENT,
            wide=True,
            colours=(1, style.GAIN),
            words=WORDS,
        )
    note = _(
        "Relative sensitivity is the change over the largest for that species, as in the paper's Table 4."
    )
    sheet = book.sheet(
        _("Sensitivity list"), _("Sensitivity, first year beside long run"), note, portrait=True
    )
    _scope(sheet, "Policy_shown")
    formats = {1: "+0;-0;0"} | _formats("0.00", 5, 6)
    sheet.result(
        "Sensitivity_list",
        _("Sensitivity list"),
        Call.of("OCTO_FLEET_SENSITIVITY", **given),
        "A5",
        PERCENT,
        formats,
        words=WORDS,
    )


def _ranking(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    given = {**case, "measure": other["rank_by"], "lowest": other["lowest"], "highest": other["highest"]}
    note = _(
        "A policy and the baseline change places if the parameter is multiplied by less, or by more, than these. "
        "A blank means that they never do, within the range in Settings. 'capped' marks a reversal at a mortality "
        "so heavy that it was cut to the whole stock."
    )
    sheet = book.sheet(_("Reversals"), _("How far each ranking holds"), note)
    sheet.result(
        "Reversals",
        _("Reversals"),
        Call.of("OCTO_FLEET_REVERSALS", **given),
        "A5",
        "0.00",
        words=WORDS,
        spare=(3 * SPARE_POLICIES, 0),
    )
    _scope(sheet, "Rank_by")

    note = _(
        "The measure chosen in Settings, with one parameter multiplied at a time. The charts show the baseline and the "
        "first four policies. 'capped' marks mortality so heavy that it was cut to the whole stock."
    )
    sheet = book.sheet(_("Ranking"), _("Policies as recruitment, m and catchability vary"), note)
    result = sheet.result(
        "Ranking",
        _("Ranking"),
        Call.of("OCTO_FLEET_RANKING", **given),
        "A39",
        WHOLE,
        {1: "0.00"},
        wide=True,
        words=WORDS,
        spare=(0, 2 * SPARE_POLICIES),
    )
    _scope(sheet, "Rank_by")
    _money(sheet, *range(5, result.area.width))
    points = 2 * STEPS + 1

    def block(column: int, i: int) -> Area:
        whole = result.column(column)
        return replace(whole, top=whole.top + i * points, bottom=whole.top + (i + 1) * points - 1)

    for y, horizon in enumerate(HORIZONS):
        for i, parameter in enumerate(UNCERTAIN):
            columns = range(5 + y, len(result.rows[0]), 2)
            sheet.chart(
                "scatter",
                joined([parameter, horizon], ", "),
                block(1, i),
                [Series(result.head(c), block(c, i), kind="line") for c in columns],
                f"A{5 + 17 * y}",
                _("Multiplier"),
                _("tonnes, or money, a year"),
                size=(500, 330),
                x_axis={"log_base": 10},
                y_axis={**_THOUSANDS},
                offset=505 * i,
            )
    sheet.xlsx.set_h_pagebreaks([38])


def _stochastic(book: Book, case: dict[str, Any], other: dict[str, Ref]) -> None:
    note = _(
        "Each policy against the baseline. P is the two-sided probability of so large a t if the two did not differ. "
        "It speaks of monthly chance alone, not of wrong inputs: for those, see Reversals."
    )
    sheet = book.sheet(_("Stochastic"), _("Stochastic runs and t tests"), note)
    call = Call.of(
        "OCTO_FLEET_STOCHASTIC",
        **case,
        **{name: other[name] for name in ("runs", "variation", "seed", "test")},
    )
    formats = _formats(PERCENT, 5, 10) | _formats('[<0.001]"<0.001";0.000', 6, 11)
    sheet.result(
        "Stochastic", _("Stochastic"), call, "A5", WHOLE, formats, words=WORDS, spare=(3 * SPARE_POLICIES, 0)
    )
    _scope(sheet)
    _money(sheet, 2, 3, 4, 7, 8, 9)
