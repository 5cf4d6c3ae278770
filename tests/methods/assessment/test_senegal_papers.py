"""The Senegal assessment against Thiaw et al. (2011) and Jouffre and Caverivière (2005)."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import octocalc
from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import records

pytestmark = pytest.mark.filterwarnings("ignore:F reaches", "ignore:Age 14", "ignore:Note")
CATCH, AGES = senegal.catch(), senegal.ages()


def printed(name):
    return pd.DataFrame(records(name))


def jouffres_rules(paper):
    last = paper.first_closed_month + paper.months_closed - 1
    months = [f"{a:.0f}-{b:.0f}" for a, b in zip(paper.first_closed_month, last, strict=True)]
    return pd.DataFrame({"closed_months": months, "min_weight": paper.min_size_g})


@pytest.fixture(scope="module")
def stock():
    return {"n": octocalc.vpa_n(CATCH, 0.25), "f": octocalc.vpa_f(CATCH, 0.25), "weight": AGES}


def test_thiaw_table_3_catch_and_recruits(stock):
    ours, paper = octocalc.stock(CATCH, **stock), printed("thiaw2011_table3_stock")
    assert_allclose(ours.catch_t, paper.catch_t, rtol=0.003)
    assert_allclose(ours.recruits_thousands, paper.recruits_thousands, rtol=0.15)


def test_thiaw_peak_recruitment_is_61_8_million_in_march_1999(stock):
    ours = octocalc.stock(CATCH, **stock, by="period").set_index("period").recruits_thousands
    assert (ours.idxmax(), ours.max()) == ("1999-03", pytest.approx(61_800, rel=0.005))


def test_thiaw_table_5_yield_per_recruit(stock):
    ours = octocalc.cohort_reference_points(**stock, m=0.25, maturity=AGES)[:-1]
    paper = printed("thiaw2011_table5_reference_points")
    assert list(ours.cohort) == list(paper.cohort)
    assert_allclose(ours.ypr_current_g, paper.ypr_current_g, rtol=0.10)


def test_jouffre_table_4_pooled_closures(stock):
    paper = printed("jouffre2005_table4_gain_loss").query("period == '1996-1999'").reset_index()
    rules = jouffres_rules(paper)
    ours = octocalc.gain_loss(
        **stock, m=0.25, scenarios=rules, corrections=senegal.corrections(), years="1996-1999"
    )
    gap = (ours["all"] - paper.gain_percent).abs()
    assert gap[paper.months_closed == 1].max() < 1
    assert gap[(paper.months_closed == 2) & (paper.first_closed_month <= 7)].max() < 2


def test_jouffre_table_5_sensitivity_to_m():
    paper = printed("jouffre2005_table5_m_sensitivity").query("period == '1996-1999'")
    rules = [["closed_months", "min_weight"], *(["7-8", size] for size in (250, 350, 500))]
    ours = octocalc.m_sensitivity(
        CATCH, [0.1, 0.25, 0.3], AGES, rules, corrections=senegal.corrections(), years="1996-1999"
    )
    assert_allclose(ours["all"], paper.gain_percent, atol=2.5)


@pytest.fixture(scope="module")
def thiaw():
    """The paper's own reading: a Lowestoft plus group, with F at 13 months the mean of ages 9-13."""
    result = octocalc.vpa(pd.DataFrame(CATCH[1:], columns=CATCH[0]), 0.25, "ages 9-12", plus_group="terminal")
    return {"n": result.n, "f": result.f, "m": 0.25, "weight": AGES}


def test_thiaw_table_3_under_its_own_reading(thiaw):
    ours = octocalc.stock(CATCH, **thiaw, maturity=AGES, carry_plus=True, f_along="cohorts")
    paper = printed("thiaw2011_table3_stock")
    assert list(ours.recruits_thousands.round()[:2]) == [38_480, 33_178]
    ours, paper = ours[ours.year != 2001], paper[paper.year != 2001]
    assert_allclose(ours.recruits_thousands, paper.recruits_thousands, rtol=0.01)
    assert_allclose(ours.biomass_t, paper.biomass_t, rtol=0.02)
    assert_allclose(ours.ssb_t, paper.ssb_t, rtol=0.12)
    assert_allclose(ours.mean_f_per_month[:-1], paper.f_9_13[:-1], rtol=0.03)
    # The cohorts of 2005 outlive the data. The paper prints two decimals.
    assert ours.mean_f_per_month.iloc[-1] == pytest.approx(paper.f_9_13.iloc[-1] - 0.005, rel=0.03)


def test_thiaw_table_5_under_its_own_reading(thiaw):
    options = {"f_along": "cohorts", "mean_of": "cohorts", "f_before": 0, "columns": "all"}
    ours = octocalc.cohort_reference_points(**thiaw, maturity=AGES, **options)[:-1]
    paper = printed("thiaw2011_table5_reference_points")
    ours, paper = ours[paper.cohort != 2001], paper[paper.cohort != 2001]
    assert_allclose(ours.f_current, paper.f_current, rtol=0.03)
    assert_allclose(ours.ypr_current_g, paper.ypr_current_g, rtol=0.01)
    assert_allclose(ours.ypr_max_g, paper.ypr_max_g, rtol=0.01)
    assert_allclose(ours.ypr_spr_g, paper.ypr_25_g, rtol=0.02)
    assert_allclose(ours.spr_current, paper.spr_current, rtol=0.05)
    assert_allclose(ours.f_spr, paper.f_25, rtol=0.05)
    curves = octocalc.cohort_per_recruit(**thiaw, maturity=AGES, multipliers=2, **options)
    assert_allclose(curves.mean_f[paper.index], 2 * paper.f_current, rtol=0.03)


def test_jouffre_table_4_under_thiaws_reading(thiaw):
    paper = printed("jouffre2005_table4_gain_loss").query("period == '1996-1999'").reset_index()
    ours = octocalc.gain_loss(
        **thiaw, scenarios=jouffres_rules(paper), corrections=senegal.corrections(), years="1996-1999"
    )
    gap = (ours["all"] - paper.gain_percent)[paper.doubt.isna()]
    assert len(gap) == 43 and (gap**2).mean() ** 0.5 < 1


def test_jouffre_figure_1_returns_the_landings_at_todays_effort_whatever_m():
    given = {"method": "baranov", "plus_group": "terminal", "years": "1996-1999"}
    efforts = [["f_multiplier"], [0], [1], [3]]
    tonnes, biomass = (
        octocalc.m_sensitivity(CATCH, [0.1, 0.25], AGES, efforts, output=output, **given)["mean"]
        .to_numpy()
        .reshape(3, 2)
        for output in ("yield", "biomass")
    )
    paper = printed("thiaw2011_table3_stock")[:4]
    assert_allclose(tonnes[:2], [[0, 0], [paper.catch_t.mean()] * 2], rtol=0.003)
    assert biomass[1, 1] == pytest.approx(paper.biomass_t.mean(), rel=0.05)
    assert (biomass[0] > biomass[1]).all() and (biomass[1] > biomass[2]).all()
