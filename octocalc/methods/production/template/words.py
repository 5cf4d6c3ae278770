"""The production functions' labels in words."""

from octocalc.messages import _
from octocalc.methods.production.functions.estimates import RATIOS
from octocalc.sheets.words import Words

_LOWER, _UPPER, _ERROR = _("… lower limit"), _("… upper limit"), _("… standard error")
_WITH_LIMITS = (
    "msy",
    "e_msy",
    "effort_over_e_msy",
    *(name for name in RATIOS if name != "biomass_over_b_msy"),
)
_SHARED: Words = {
    "msy": _("MSY (unit of the catch)"),
    "e_msy": _("Effort at MSY"),
    "aicc": "AICc",
    "adjusted_r2": _("Adjusted R²"),
    "n": _("Values fitted"),
    "biomass_over_b_01": "B / B0.1",
    "f_over_f_01": "F / F0.1",
    "f_over_f_sy": _("F / FSY"),
}

# As Settings spells them. A model has one name in every language.
MODELS = {
    "freon_power": _("freon power"),
    "freon_linear": _("freon linear"),
    "freon_additive": _("freon additive"),
    "freon_exponential": _("freon exponential"),
    "freon_catchability": _("freon catchability"),
    "freon_catchability_linear": _("freon catchability linear"),
    "dynamic_schaefer": _("dynamic schaefer"),
    "dynamic_fox": _("dynamic fox"),
    "dynamic_pella_tomlinson": _("dynamic pella tomlinson"),
}
GLM: Words = {
    "power_class": _("power class"),
    "terms": None,
    "residual_df": _("Degrees of freedom left"),
    "residual_deviance": _("Deviance left"),
    "percent_deviance": _("Deviance explained (%)"),
    "statistic": _("Test statistic"),
    "p": _("P value"),
    "aic": "AIC",
    "part": _("Part of the model"),
    "nominal": _("Raw mean"),
    "share_positive": _("Rows with a catch"),
    "normal_quantile": _("Normal quantile"),
    "fitted_link": _("Fitted value, on the log scale"),
}
COMPARISON: Words = {
    **_SHARED,
    **MODELS,
    "delta_aicc": _("AICc above the best"),
    "loo_r2": _("R² for a year left out"),
    "loo_rmse": _("Error for a year left out"),
    "loo_msy_min": _("Least MSY without one year"),
    "loo_msy_max": _("Greatest MSY without one year"),
}
YEARS: Words = {
    "derived": _("Worked out"),
    "predicted": _("Fitted index"),
    "fox_predicted": _("Fox, with no environment"),
    "index_low": _("Index, low environment"),
    "index_mean": _("Index, mean environment"),
    "index_high": _("Index, high environment"),
    "index_{number}": _("Index {number}", number="*"),
    "predicted_{number}": _("Fitted index {number}", number="*"),
    "catch_low": _("Catch, low environment"),
    "catch_mean": _("Catch, mean environment"),
    "catch_high": _("Catch, high environment"),
}
PROJECTION: Words = {
    **_SHARED,
    "biomass_over_b_01_lower": _("Lower limit"),
    "biomass_over_b_01_upper": _("Upper limit"),
}
ESTIMATES: Words = {
    **_SHARED,
    **{name: _("Parameter {name}", name=name) for name in "abc"},
    **{f"{name}_se": _("Standard error of {name}", name=name) for name in "abc"},
    "r": _("Growth rate r (per year)"),
    "k": _("Unfished biomass K"),
    "q": _("Catchability"),
    _("b_init"): _("Biomass in the first year"),
    _("b_msy"): _("Biomass at MSY"),
    _("f_msy"): _("F at MSY (per year)"),
    "biomass": _("Biomass in the last year"),
    "f": _("F in the last year"),
    "b_01": "B0.1",
    "f_01": _("F0.1"),
    "biomass_over_b_msy": _("B / BMSY"),
    "biomass_over_b_msy_lower": _("B / BMSY, lower limit"),
    "biomass_over_b_msy_upper": _("B / BMSY, upper limit"),
    "f_over_f_msy": _("F / FMSY"),
    "last_year": _("Last year"),
    "catch_over_msy": _("Its catch over MSY"),
    "effort_over_e_msy": _("Its effort over the effort at MSY"),
    **{f"{name}_lower": _LOWER for name in _WITH_LIMITS},
    **{f"{name}_upper": _UPPER for name in _WITH_LIMITS},
    "effort_over_e_msy_lower": _("Effort over that at MSY, lower limit"),
    "effort_over_e_msy_upper": _("Effort over that at MSY, upper limit"),
    "environment": _("Environment for that MSY"),
    "low_environment": _("Low environment"),
    "mean_environment": _("Mean environment"),
    "high_environment": _("High environment"),
    **{f"msy_{which}_environment": _("… its MSY") for which in ("low", "mean", "high")},
    **{f"e_msy_{which}_environment": _("… its effort at MSY") for which in ("low", "mean", "high")},
    "r2": "R²",
    "neg_log_likelihood": _("Negative log-likelihood"),
    "sigma": _("Standard deviation of the residuals"),
    "index_cv": _("CV of the index's error"),
    "shape": _("Shape"),
    "environment_effect": _("Effect of one unit of environment"),
    **dict.fromkeys(("shape_se", "environment_effect_se"), _ERROR),
    "r_prior": _("Likeliest r"),
    "r_prior_cv": _("CV of that r"),
    "start_biomass": _("First biomass, as a share of K"),
    "q_{number}": _("Catchability of index {number}", number="*"),
    _("sigma_{number}", number="*"): _("Standard deviation of index {number}", number="*"),
    "indices": _("Indices fitted"),
}
