"""The fleet model against observed figures, and calibrated to them."""

from typing import Literal

import numpy as np

from octocalc.messages import _, joined, warn
from octocalc.methods.fleet.data import northwest_africa
from octocalc.methods.fleet.functions.harvests import size_names
from octocalc.methods.fleet.inputs.case import Case, both, fleet_function, warn_if_capped
from octocalc.methods.fleet.inputs.fit import MEASURES, read_figures, read_free
from octocalc.methods.fleet.model.fishery import Fishery, ratio
from octocalc.methods.fleet.model.fit import CHANGE, Figure, fit, predict
from octocalc.registry.cache import cached
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.records import Records

_OBSERVED_HELP = _(
    "A row a figure: value, and any of measure (by default harvest, in t), species, size_class (its lower limit), "
    "vessel_class, months, policy, effort_multiplier, tolerance, note."
)
_STATUS = {"fitted": _("fitted"), "on_bound": _("on_bound"), "not_identified": _("not_identified")}
_FAR = 3  # tolerances: a calibrated figure that misses by more is reported
_fit = cached(fit)


@fleet_function(
    "OCTO_FLEET_COMPARE",
    _(
        "The model beside observed or published figures: harvests by species, size or month, revenue, cost and more."
    ),
    example=lambda: {"observed": northwest_africa.observed()},
    observed=_OBSERVED_HELP,
)
def fleet_compare(case: Case, observed: Grid | None = None) -> Table:
    if observed is None:
        return [_comparison_header(), [_("No observed figures are given.")]]
    return _comparison(case, case.fishery, *read_figures(observed, case.fishery, case.policies))


def _comparison_header() -> list[str]:
    return [
        _("figure"),
        _("observed"),
        *both(_("model")),
        *both(_("difference")),
        *both(_("difference (%)")),
        _("note"),
    ]


def _comparison(case: Case, fishery: Fishery, figures: list[Figure], records: Records) -> Table:
    values, runs = predict(fishery, case.policies, figures)
    for run in runs:
        warn_if_capped(run, _("Observed figures"))
    table: Table = [_comparison_header()]
    for figure, value, months, note in zip(
        figures, values, records.cells("months"), records.texts("note", ""), strict=True
    ):
        gap = value - figure.value
        percent = 100 * ratio(gap, np.array(0 if figure.measure.endswith(CHANGE) else abs(figure.value)))
        table.append([_describe(case, figure, show(months)), figure.value, *value, *gap, *percent, note])
    return table


def _describe(case: Case, figure: Figure, months: str) -> str:
    fishery, part = case.fishery, figure.part
    words: list[str] = [MEASURES[MEASURES.index(figure.measure)]]
    if part.species is not None:
        words.append(fishery.species[part.species])
        words += [] if part.size_class is None else [size_names(fishery, part.species)[part.size_class]]
    words += [] if part.vessel_class is None else [fishery.classes[part.vessel_class]]
    words += [] if part.months is None else [_("month {month}", month=months)]
    words += [case.policies[figure.policy].name] if figure.policy else []
    words += [_("effort x {factor:g}", factor=figure.effort)] if figure.effort != 1 else []
    return joined(words, ", ")


@fleet_function(
    "OCTO_FLEET_CALIBRATE",
    _(
        "Fit chosen inputs of the fleet model, such as recruitment or catchability, to observed or published figures."
    ),
    example=lambda: {"observed": northwest_africa.observed(), "unknowns": northwest_africa.unknowns()},
    observed=_OBSERVED_HELP,
    unknowns=_(
        "A row an input to fit: parameter, and optionally 'of' (a species, a class or all), months, low, high, "
        "cv (how far it may stray from its present value)."
    ),
    horizon=_("What the figures are taken to be: first_year or long_run."),
    output=_("inputs (the fitted values) or figures (how well they then meet each figure)."),
)
def fleet_calibrate(
    case: Case,
    observed: Grid | None = None,
    unknowns: Grid | None = None,
    horizon: Literal["first_year", "long_run"] = "first_year",
    output: Literal["inputs", "figures"] = "inputs",
) -> Table:
    header = [_("name"), _("value"), _("start"), _("standard_error"), _("status")]
    if unknowns is None:
        return [
            header if output == "inputs" else _comparison_header(),
            [_("No inputs are chosen to be fitted.")],
        ]
    if observed is None:
        unknowns.refuse(_("there are no observed figures to fit these inputs to. Fill in that table."))
    figures, records = read_figures(observed, case.fishery, case.policies)
    free, year = read_free(unknowns, case.fishery), int(horizon == "long_run")
    for i in np.flatnonzero(np.isnan(predict(case.fishery, case.policies, figures)[0][:, year]))[:1]:
        records.fail(
            i, "value", _("the model has no such figure, as there is no fishing to compare. Remove the row.")
        )
    fishery, result = _fit(case.fishery, case.policies, figures, free, year)

    comparison = _comparison(case, fishery, figures, records)
    far = np.abs(result.residuals) > _FAR * np.array([figure.tolerance for figure in figures])
    if far.any():
        first = comparison[1 + far.argmax()][0]
        warn(
            _(
                "After calibration, {count} figures miss by over three times their tolerance, first: {name}.",
                count=int(far.sum()),
                name=first,
            )
        )
    if loose := [name for name, status in result.status.items() if status == "on_bound"]:
        warn(
            _("These inputs ended on a bound, so they are not estimates: {names}.", names=joined(loose, "; "))
        )
    if loose := [
        one.unknown.name
        for one in free
        if result.status[one.unknown.name] == "not_identified" and not one.unknown.prior_sd
    ]:
        warn(
            _(
                "The figures do not determine these inputs: {names}. Fit fewer, or add figures.",
                names=joined(loose, "; "),
            )
        )
    if output == "figures":
        return comparison
    table: Table = [header]
    for one in free:
        name = one.unknown.name
        for label, share in zip(one.labels, one.ratios, strict=True):
            numbers = np.array([result.values[name], one.unknown.start]) * share
            table.append([label, *numbers, abs(result.errors[name] * share), _STATUS[result.status[name]]])
    return table
