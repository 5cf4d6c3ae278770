import numpy as np
import pytest

from octocalc.methods.datasets import load, records
from octocalc.registry import call
from tests.support import cells, message

RECRUITS, INDICES = load("thiaw2011_table3_stock"), load("thiaw2011_table2_environment")
SERIES = [["year", "month", "cui"], *([2020 + t // 12, t % 12 + 1, t + 1] for t in range(36))]


def correlations(*values, **named):
    header, *rows = cells("RECRUIT_CORRELATION", *values, **named)
    return [dict(zip(header, row, strict=True)) for row in rows]


def means(series=SERIES, **options):
    return [row[1] for row in cells("ENVIRONMENT_MEANS", series, **options)[1:]]


def test_thiaw_2011_table_4():
    ours = {row["index"]: row for row in correlations(RECRUITS, INDICES, without=1999)}
    printed = records("thiaw2011_table4_correlations")
    assert len(printed) == len(ours) == 6
    for row in printed:
        found = ours[row["index"]]
        assert [found["r2"], found["r2_without"]] == pytest.approx(
            [row["r2"], row["r2_without_1999"]], abs=0.005
        )
        assert (found["n"], found["n_without"]) == (10, 9)


@pytest.mark.parametrize("scale", ["natural", "log"])
def test_lines_p_values_and_limits_are_those_of_statsmodels(scale):
    import statsmodels.api as sm
    from statsmodels.stats.multitest import multipletests

    there, back = (np.log, np.exp) if scale == "log" else (np.array, np.array)
    y = there([row[1] for row in RECRUITS[1:]])
    fits = [sm.OLS(y, sm.add_constant(x)).fit() for x in np.array(INDICES[1:]).T[1:]]
    holm = multipletests([fit.pvalues[1] for fit in fits], method="holm")[1]
    for row, fit, p in zip(correlations(RECRUITS, INDICES, scale=scale), fits, holm, strict=True):
        found = [row[name] for name in ("intercept", "slope", "r2", "p", "p_holm")]
        assert found == pytest.approx([*fit.params, fit.rsquared, fit.pvalues[1], p])
    line = np.array(
        sorted(
            cells("RECRUIT_REGRESSION", RECRUITS, INDICES, "cui_year", scale=scale)[1:], key=lambda r: r[0]
        )
    )[:, 3:6]
    limits = fits[0].get_prediction().conf_int(obs=True)
    assert line.astype(float) == pytest.approx(back(np.column_stack([fits[0].fittedvalues, limits])))


def test_the_chart_takes_the_closest_index_as_thiaws_figure_4_does():
    assert cells("RECRUIT_REGRESSION", RECRUITS, INDICES)[0][1] == "sst_year"


def test_a_lag_pairs_recruits_with_an_earlier_year():
    recruits = [["year", "recruits"], *([row[0] + 2, 100 * row[1]] for row in INDICES[1:])]
    found = correlations(recruits, [row[:2] for row in INDICES], "0; 1; 2")
    assert [row["n"] for row in found] == [8, 9, 10]
    assert [row["r"] == pytest.approx(1) for row in found] == [False, False, True]


def test_yearly_seasonal_and_above_threshold_means_by_hand():
    assert means() == [6.5, 18.5, 30.5]
    assert means(months="Feb-Apr") == means(months="févr-avr") == means(months="2-4") == [3, 15, 27]
    assert means(months="Nov-Feb") == ["", 12.5, 24.5]
    assert means(above=20) == ["", 22.5, 30.5]


def test_a_table_of_indices_and_a_row_a_year():
    indices = [
        ["variable", "months", "above", "name"],
        ["CUI", "3-4", None, "spring"],
        ["cui", None, 10, None],
    ]
    assert cells("ENVIRONMENT_MEANS", SERIES, indices=indices)[:2] == [
        ["year", "spring", "cui >10"],
        [2020, 3.5, 11.5],
    ]
    wide = [["year", *range(1, 13)], *([2020 + y, *range(12 * y + 1, 12 * y + 13)] for y in range(3))]
    assert means(wide) == means()


def test_a_missing_month_blanks_its_year_and_is_reported():
    outcome = call("ENVIRONMENT_MEANS", SERIES[:15] + SERIES[16:])
    assert [row[1] for row in outcome.cells[1:]] == [6.5, "", 30.5] and "2021" in outcome.warnings[0]


def test_what_cannot_be_averaged_is_explained():
    coded = [*SERIES[:-1], [2022, 12, -999]]
    assert "code for a missing value" in message("ENVIRONMENT_MEANS", coded)
    assert "needs monthly values" in message("ENVIRONMENT_MEANS", INDICES, "2-4")
    assert "not a season" in message("ENVIRONMENT_MEANS", SERIES, "15 Jun-15 Jul")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"recruits": RECRUITS[:4]}, "At least 4"),
        ({"recruits": [*RECRUITS[:-1], [2005, 0]], "scale": "log"}, "no log"),
        ({"environment": [["year", "x"], *([row[0], 1] for row in INDICES[1:])]}, "the same in every year"),
        ({"without": "99"}, "not a list of years"),
        ({"lags": -1}, "whole number of years"),
    ],
)
def test_what_cannot_be_fitted_is_explained(change, expected):
    assert expected in message(
        "RECRUIT_CORRELATION", **{"recruits": RECRUITS, "environment": INDICES} | change
    )


def test_a_monthly_environment_is_averaged_by_year():
    yearly = [row[:2] for row in INDICES]
    monthly = [
        ["year", "month", yearly[0][1]],
        *([y, m + 1, x + m - 5.5] for y, x in yearly[1:] for m in range(12)),
    ]
    outcome = call("RECRUIT_CORRELATION", RECRUITS, monthly)
    assert outcome.cells[1][2] == pytest.approx(correlations(RECRUITS, yearly)[0]["r"])
    assert "each whole year's mean" in outcome.warnings[0]


def test_the_recruits_of_a_part_year_are_left_out():
    recruits = [*RECRUITS[:-1], ["2005 (part)", *RECRUITS[-1][1:]]]
    assert correlations(recruits, INDICES) == correlations(RECRUITS[:-1], INDICES)
    assert "incomplete in 2005" in call("RECRUIT_CORRELATION", recruits, INDICES).warnings[0]
