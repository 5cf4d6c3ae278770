import pytest

from octocalc.methods.assessment.data import senegal
from octocalc.methods.assessment.inputs import case as assessment
from octocalc.registry import cache, call
from tests.support import cells, message

CATCH = senegal.catch()[:49]


def test_terminal_f_in_each_form():
    by_period = [["year", "month", "F"], *([*row[:2], 0.3 + row[1] / 100] for row in CATCH[1:])]
    f = cells("VPA_F", CATCH, 0.25, by_period, [[0.1] * 5 + [0.6] * 5])
    assert [row[-1] for row in f[1:4]] == pytest.approx([0.31, 0.32, 0.33])
    assert f[-1][2:] == pytest.approx([0.1] * 5 + [0.6] * 5)
    f = cells("VPA_F", CATCH, 0.25, "Âges 12-13 x 0,8", "1 an")
    assert f[1][-1] == pytest.approx(0.8 * (f[1][-2] + f[1][-3]) / 2)
    assert f[-1][2:] == pytest.approx(f[-13][2:])


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"method": "baranof"}, "Did you mean 'baranov'"),
        ({"plus_group": "dynamique!x"}, "Did you mean 'dynamic'"),
        ({"f_oldest": "9-14"}, "not a terminal rule"),
        ({"f_oldest": 46278}, "into a date"),
        ({"f_oldest": 0}, "Give f_oldest as numbers above 0"),
        ({"f_last": [[0.1, 0.2]]}, "there are 10 ages"),
        ({"m": 3}, "did not converge"),
        ({"m": -0.1}, "negative"),
        ({"m": None}, "m is empty"),
        ({"methd": "pope"}, "Did you mean 'method'"),
    ],
)
def test_bad_arguments(arguments, expected):
    assert expected in message("VPA_N", **{"catch": CATCH, "m": 0.25, **arguments})


def test_suspect_inputs_warn():
    assert "looks like a yearly rate" in call("VPA_N", CATCH, 1.25, 0.5, 0.5, plus_group="none").warnings[0]
    assert "F reaches" in call("VPA_N", CATCH, 0.25, 4, 0.5, plus_group="none").warnings[0]
    unfished = [*CATCH[:-1], [1999, 12, *[0] * 10]]
    assert any("no catch at all" in text for text in call("VPA_N", unfished, 0.25).warnings)


def test_the_edges_rest_wholly_on_the_terminal_f():
    share = cells("VPA_TERMINAL", CATCH, 0.25)
    assert {row[-1] for row in share[1:]} == set(share[-1][2:]) == {1}
    assert share[1][2] < 0.05


def test_diagnostics_count_closed_months():
    closed = [[*row[:2], *[0] * 10] if row[1] == 9 else row for row in CATCH]
    found = dict(cells("VPA_DIAGNOSTICS", closed, 0.25))
    assert (found["converged"], found["closed_periods"], found["zero_catches"]) == ("yes", 4, 40)


def test_n_f_and_diagnostics_share_one_vpa_and_its_warnings(monkeypatch):
    runs, real = [], assessment.vpa.vpa
    monkeypatch.setattr(assessment.vpa, "vpa", lambda **inputs: runs.append(1) or real(**inputs))
    cache.clear()
    outcomes = [
        call(f"VPA_{part}", CATCH, 0.25, 4, plus_group="none") for part in ("N", "F", "DIAGNOSTICS", "N")
    ]
    assert len(runs) == 1 and all("F reaches" in outcome.warnings[0] for outcome in outcomes)
    call("VPA_N", CATCH, 0.26, 4)
    assert len(runs) == 2


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 10_000)
    runs = []
    square = cache.cached(lambda x: runs.append(x) or bytes(4000))
    for x in (1, 2, 1, 3, 1, 2):
        square(x)
    assert runs == [1, 2, 3, 2]


def test_check_reports_message_level_and_size():
    assert cells("CHECK", "OCTO_VPA_N", CATCH, 0.25, None, None, None, "none") == [["", 0, 49, 12]]
    assert cells("CHECK", "OCTO_VPA_N", CATCH, -1, lang="fr")[0][:2] == [
        message("VPA_N", CATCH, -1, lang="fr"),
        2,
    ]


def test_a_failure_passes_its_message_downstream():
    failed = call("VPA_F", CATCH, -1)
    assert message("EXPLOITATION", failed.shown()) == failed.error
