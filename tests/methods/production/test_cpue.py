import numpy as np
import pytest

from octocalc.registry import call
from tests.support import cells, message, peer_table

TERMS = "year + depth_band + area"
MODELS = {
    "lognormal": ("lognormal", TERMS),
    "gamma": ("gamma", TERMS),
    "binomial": ("binomial", TERMS),
    "lognormal_interaction": ("lognormal", TERMS + " + year:area"),
}


def peer(name):
    return peer_table(f"cpue_glm_pcod/{name}")


def on_tows(function, model):
    family, terms = MODELS[model]
    header, *rows = peer("in_tows")
    kept = [row for row in rows if family == "binomial" or float(row[3]) > 0]
    return cells(function, [header, *kept], terms, family, "density")[1:]


def numbers(rows, *columns):
    return np.array([[row[c] for c in columns] for row in rows], float)


@pytest.mark.parametrize("model", MODELS)
def test_coefficients_agree_with_r(model):
    ours, theirs = on_tows("CPUE_COEFFICIENTS", model), peer(f"R_{model}_coef")[1:]

    def name(term, level):
        return ":".join(map("".join, zip(term.split(":"), level.split(":"), strict=True))).lower()

    by_name = {name(*row[:2]): row for row in ours}
    matched = [by_name[row[0].lower()] for row in theirs]
    assert len(ours) == len(theirs)
    assert numbers(matched, 2, 3) == pytest.approx(numbers(theirs, 1, 2), abs=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_deviance_tables_and_aic_agree_with_r(model):
    ours, theirs = on_tows("CPUE_DEVIANCE", model), peer(f"R_{model}_anova")[1:]
    assert numbers(ours, 3, 4) == pytest.approx(numbers(theirs, 3, 4), rel=1e-6)
    assert numbers(ours[1:], 1, 2) == pytest.approx(numbers(theirs[1:], 1, 2), rel=1e-6)
    assert numbers(ours[1:], 7) == pytest.approx(numbers(theirs[1:], -1), abs=1e-6)
    stats = [row for row in peer("R_fit_stats") if row[0] == model]
    if model.startswith("lognormal"):  # R's AIC is of the logarithm, and ours of the catch rate itself
        stats[0][2] += 2 * sum(np.log(row[3]) for row in peer("in_tows")[1:] if row[3])
    assert numbers(on_tows("CPUE_SUMMARY", model), 1, 5, 4) == pytest.approx(
        numbers(stats, 1, 2, 3), rel=1e-6
    )


def test_the_gamma_index_is_rs_mean_of_the_linear_predictor():
    expected = np.exp(numbers(peer("R_year_means_link_scale")[1:], 2))
    assert numbers(on_tows("CPUE_INDEX", "gamma"), 1) == pytest.approx(expected, rel=1e-6)


def logbook(zeros=(0, 0, 0, 0), seed=1, rows=6000):
    """Abundance halves each year, while the fleet moves to vessels that catch three times as much."""
    random = np.random.default_rng(seed)
    year = random.integers(0, 4, rows)
    strong = random.random(rows) < 0.15 + 0.23 * year
    area = random.integers(0, 2, rows)
    cpue = 100 * 0.5**year * 3.0**strong * random.lognormal(0, 0.3, rows)
    cpue *= random.random(rows) >= np.array(zeros)[year]
    columns = (
        (year + 2001).tolist(),
        np.array(["N", "S"])[area].tolist(),
        (300 + 400 * strong).tolist(),
        cpue.tolist(),
    )
    return [["year", "area", "power_class", "cpue"], *map(list, zip(*columns, strict=True))]


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_the_index_sees_through_a_change_in_the_fleet(family):
    index, nominal = numbers(cells("CPUE_INDEX", logbook(), "year + power_class", family)[1:], 1, 5).T
    assert index / index[0] == pytest.approx(0.5 ** np.arange(4), rel=0.04)
    assert nominal[-1] / nominal[0] > 0.22


@pytest.mark.parametrize("family", ["delta_lognormal", "delta_gamma"])
def test_a_delta_model_counts_the_zeros_and_reports_a_year_with_none(family):
    zeros = np.array([0, 0.2, 0.4, 0.5])
    outcome = call("CPUE_INDEX", logbook(zeros), "year + power_class", family)
    index, lower, upper = numbers(outcome.cells[1:], 1, 2, 3).T
    assert index / index[0] == pytest.approx(0.5 ** np.arange(4) * (1 - zeros), rel=0.08)
    assert (lower < index).all() and (index < upper).all()
    assert any("2001" in text for text in outcome.warnings)


def test_an_empty_cell_of_an_interaction_is_reported_and_given_no_index():
    outcome = call(
        "CPUE_INDEX", [row for row in logbook() if row[:2] != [2003, "S"]], "year*area + power_class"
    )
    known = {(row[0], row[-1]) for row in outcome.cells[1:] if row[1] != ""}
    assert len(known) == 7 and (2003, "S") not in known
    assert any("2003" in text for text in outcome.warnings)


def test_column_names_are_never_run_as_code(tmp_path):
    name = f"open({str(tmp_path / 'ran')!r}, 'w')"
    header, *rows = logbook(rows=400)
    renamed = [[*header[:2], "lambda", header[3]], *rows]
    assert cells("CPUE_INDEX", renamed, "year + lambda") == cells(
        "CPUE_INDEX", [header, *rows], "year + power_class"
    )
    assert message("CPUE_INDEX", renamed, f"year + {name}")
    assert not list(tmp_path.iterdir())


def test_a_negative_catch_rate_is_named():
    rows = logbook(rows=400)
    rows[7][3] = -1
    assert "row 8" in message("CPUE_INDEX", rows)
