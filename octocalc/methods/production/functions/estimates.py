"""A fitted production model as rows of name and value."""

from typing import Any

import numpy as np

from octocalc.messages import _, warn
from octocalc.methods.production.inputs.case import Fitted
from octocalc.methods.production.model.dynamic import DynamicFit
from octocalc.methods.production.model.equilibrium import Series
from octocalc.methods.production.model.noisy_index import NoisyFit
from octocalc.methods.production.model.surplus import Stock, Surplus

Rows = list[tuple[str, Any]]
RATIOS = {
    "biomass_over_b_msy": (
        _("biomass_over_b_msy"),
        _("biomass_over_b_msy_lower"),
        _("biomass_over_b_msy_upper"),
    ),
    "biomass_over_b_01": (_("biomass_over_b_01"), _("biomass_over_b_01_lower"), _("biomass_over_b_01_upper")),
    "f_over_f_msy": (_("f_over_f_msy"), _("f_over_f_msy_lower"), _("f_over_f_msy_upper")),
    "f_over_f_01": (_("f_over_f_01"), _("f_over_f_01_lower"), _("f_over_f_01_upper")),
    "f_over_f_sy": (_("f_over_f_sy"), _("f_over_f_sy_lower"), _("f_over_f_sy_upper")),
}


def rows_of(fitted: Fitted, last: Series, v: float, level: float) -> Rows:
    """At the environment `v`, with the status in the `last` year. A value that is not finite is not known."""
    fit, form = fitted.fit, fitted.fit.form
    (msy, e_msy), t = fit.optimum(v), fit.student(level)
    reach = t * fit.errors(lambda p: [np.log(form.msy(p, v)), np.log(form.e_msy(p, v))])
    (msy_low, e_low), (msy_high, e_high) = (
        [msy, e_msy] * np.exp(side * np.minimum(reach, 50)) for side in (-1, 1)
    )
    ratio, more = float(last.effort / e_msy), Rows()
    if isinstance(fit, NoisyFit):
        # The slope is what has a normal error, and the effort at MSY is its inverse.
        e_low, e_high = e_msy / (1 + reach[1]), e_msy / np.maximum(1 - reach[1], 0)
        msy_high = msy_high if np.isfinite(e_high) else np.inf
        ratio, more = _noisy_rows(fit, last, e_msy, reach[1], t)
    names = "ab" if isinstance(form, Surplus) else "abc"
    return [
        *zip(names, fit.p, strict=False),
        *(_stock_rows(fitted.dynamic) if fitted.dynamic else []),
        *(("msy", msy), (_("msy_lower"), msy_low), (_("msy_upper"), msy_high)),
        *(("e_msy", e_msy), (_("e_msy_lower"), e_low), (_("e_msy_upper"), e_high)),
        *_environment_rows(fitted, v),
        (_("last_year"), last.year),
        (_("catch_over_msy"), last.catch / msy),
        (_("effort_over_e_msy"), ratio),
        *zip((_("a_se"), _("b_se"), _("c_se"))[: len(names)], fit.errors(lambda p: p), strict=False),
        ("r2", fit.explained(fit.residuals)),
        (_("adjusted_r2"), fit.adjusted_r2),
        ("aicc", fit.aicc),
        (_("neg_log_likelihood"), fit.neg_log_likelihood),
        ("sigma", fit.sigma),
        ("n", fit.n),
        *more,
        *(_status_rows(fitted.dynamic, last, t) + _option_rows(fitted.dynamic) if fitted.dynamic else []),
    ]


def _noisy_rows(fit: NoisyFit, last: Series, e_msy: float, reach: float, t: float) -> tuple[float, Rows]:
    """The last year's effort over that at MSY, and its limits, with the error of that year's index."""
    fitted = fit.series.year[-1] == last.year
    effort, error = (fit.own_effort[-1], fit.effort_error[-1]) if fitted else (last.effort, fit.index_cv)
    ratio, reach = float(effort / e_msy), np.hypot(reach, t * error)
    limits = (
        (_("effort_over_e_msy_lower"), ratio * max(1 - reach, 0)),
        (_("effort_over_e_msy_upper"), ratio * (1 + reach)),
    )
    return ratio, [*limits, (_("index_cv"), fit.index_cv)]


def _stock_rows(model: DynamicFit) -> Rows:
    points = model.stock.references()
    return [
        *(("r", model.r), ("k", model.k), ("q", model.q), ("b_init", model.biomass[0])),
        *((name, points[name]) for name in ("b_msy", "f_msy")),
        (_("biomass_over_b_msy"), model.stock.yearly[-1] / points["b_msy"]),
    ]


def _status_rows(model: DynamicFit, last: Series, t: float) -> Rows:
    def ratios(stock: Stock) -> list[Any]:
        found = stock.ratios(stock.yearly[..., -1:], last.catch)
        return [found[name] for name in RATIOS]

    points, biomass, values = model.stock.references(), model.stock.yearly[-1], np.hstack(ratios(model.stock))
    spread = np.exp(np.minimum(t * np.nan_to_num(model.errors(ratios) / values), 50))
    rows: Rows = [
        (_("biomass"), biomass),
        ("f", last.catch / biomass),
        *((n, points[n]) for n in ("b_01", "f_01")),
    ]
    for names, value, times in zip(RATIOS.values(), values, spread, strict=True):
        rows += zip(names, (value, value / times, value * times), strict=True)
    return [row for row in rows if row[0] != "biomass_over_b_msy"]  # which has its place among the first rows


def _option_rows(model: DynamicFit) -> Rows:
    stock, options, rows = model.stock, model.options, Rows()
    shape_error, effect_error = model.errors(lambda stock: [stock.shape, stock.effect])
    if model.name == "dynamic_pella_tomlinson":
        rows += [(_("shape"), round(stock.shape, 9)), (_("shape_se"), shape_error or np.nan)]
    if options.acts_on != "none":
        rows += [(_("environment_effect"), stock.effect), (_("environment_effect_se"), effect_error)]
    rows += zip((_("r_prior"), _("r_prior_cv")), options.r_prior or (), strict=False)
    rows += [(_("start_biomass"), model.start_biomass or np.nan)]
    for i in range(1, len(model.every_q)):
        rows += [(f"q_{i + 1}", model.every_q[i]), (f"sigma_{i + 1}", model.sigmas[i])]
    return rows + [(_("indices"), len(model.every_q))]


def _environment_rows(fitted: Fitted, v: float) -> Rows:
    if not fitted.fit.form.effect:
        return []
    names = (
        (_("low_environment"), _("msy_low_environment"), _("e_msy_low_environment")),
        (_("mean_environment"), _("msy_mean_environment"), _("e_msy_mean_environment")),
        (_("high_environment"), _("msy_high_environment"), _("e_msy_high_environment")),
    )
    rows: Rows = [(_("environment"), v)]
    for three, value in zip(names, fitted.environments, strict=True):
        rows += zip(three, (value, *fitted.fit.optimum(value)), strict=True)
        if np.isnan(rows[-1][1]):
            warn(_("The model has no MSY at an environment of {value:g}.", value=value))
    return rows
