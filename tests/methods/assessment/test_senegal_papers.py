"""The Senegal assessment against Thiaw et al. (2011) and Jouffre and Caverivière (2005)."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import octocalc
from octocalc.methods.assessment.data import senegal
from octocalc.methods.datasets import records

pytestmark = pytest.mark.filterwarnings("ignore:F reaches")
CATCH, AGES = senegal.catch(), senegal.ages()


def printed(name):
    return pd.DataFrame(records(name))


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
    last = paper.first_closed_month + paper.months_closed - 1
    months = [f"{a:.0f}-{b:.0f}" for a, b in zip(paper.first_closed_month, last, strict=True)]
    rules = pd.DataFrame({"closed_months": months, "min_weight": paper.min_size_g})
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
