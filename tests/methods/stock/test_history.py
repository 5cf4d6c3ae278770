"""What changed since the last advice, against the advice of each year worked out on its own."""

import datetime as dt

import pytest

from octocalc.methods.assessment.data import senegal, simulated_survey
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.stock.inputs import history
from octocalc.tables.grid import Grid
from tests.support import cells, message

CATCH, AGES = senegal.catch(), senegal.ages()
SHORTER = CATCH[:-12]
SEARCH = {
    "weight": AGES,
    "maturity": AGES,
    "hypotheses": "none",
    "max_months": 1,
    "efforts": 1,
    "plus_group": "label",
}
pytestmark = pytest.mark.filterwarnings("ignore::octocalc.messages.OctocalcWarning")


def rules(catch, m, **more):
    return cells("RECOMMEND", catch, m, draws=20, **SEARCH, **more)


def gain(catch, m, **more):
    header, best = rules(catch, m, **more)[:2]
    return best[header.index("gain_percent")]


def inputs(catch, m):
    (of_catch,), (of_m,) = cells("FINGERPRINT", catch) + cells("FINGERPRINT", m)
    return [
        history.INPUTS_HEADER,
        ["Catch", "data", "catch", of_catch],
        ["M", "setting", "Natural mortality M", of_m],
    ]


def kept(catch=SHORTER, m=0.25):
    advice = {lang: history.read_advice(Grid.of(rules(catch, m, lang=lang))) for lang in ("en", "fr")}
    given, table = history.read_inputs(Grid.of(inputs(catch, m))), read_catch(Grid.of(catch))[0]
    return [history.HEADER, history.row_to_keep("May 2005", advice, "en", given, table)]


def changes(catch, m, earlier=None, lang="en"):
    """The words, and the row of gains."""
    earlier = earlier or kept()
    rerun = cells("RERUN", catch, earlier, m, **SEARCH, lang=lang)
    given = rules(catch, m, lang=lang), catch, inputs(catch, m), rerun, earlier
    return cells("CHANGES", *given, "words", lang)[0][0], cells("CHANGES", *given)[3][1:]


def revised(catch):
    return [catch[0], *([*row[:2], row[2] * 3, *row[3:]] for row in catch[1:])]


def test_nothing_has_changed():
    assert changes(SHORTER, 0.25)[0] == "No data or setting has changed since the advice of May 2005."


def test_a_new_year_alone():
    words, gains = changes(CATCH, 0.25)
    then, now = gain(SHORTER, 0.25), gain(CATCH, 0.25)
    assert gains == pytest.approx([then, then, now, 0, now - then], abs=1e-5) and abs(now - then) > 0.1
    assert "New data: the catch now ends in 2005-12, not 2004-12. No setting changed" in words


def test_a_new_setting_alone():
    words, gains = changes(SHORTER, 0.3)
    assert gains[3:] == pytest.approx([gain(SHORTER, 0.3) - gain(SHORTER, 0.25), 0], abs=1e-5)
    assert "New settings: Natural mortality M from 0.25 to 0.3. The data are the same" in words


def test_both_are_told_apart_and_add_up():
    words, gains = changes(CATCH, 0.3)
    then, between, now = gain(SHORTER, 0.25), gain(SHORTER, 0.3), gain(CATCH, 0.3)
    assert gains == pytest.approx([then, between, now, between - then, now - between], abs=1e-5)
    assert f"gain by {between - then:+.1f} points, and the new data by {now - between:+.1f}." in words


def test_what_changed_the_rule_is_named():
    words = changes(CATCH, 0.35)[0]
    assert rules(SHORTER, 0.25)[1][-1] != rules(SHORTER, 0.35)[1][-1] == rules(CATCH, 0.35)[1][-1]
    assert words.endswith("The settings changed the rule.") and "revised" not in words


def test_the_other_language_has_the_earlier_rule_and_the_setting_too():
    words = changes(CATCH, 0.35, lang="fr")[0]
    assert rules(SHORTER, 0.25, lang="fr")[1][-1] in words and "Mortalité naturelle M de 0,25 à 0,35" in words


@pytest.mark.parametrize(
    ("catch", "m", "said"),
    [
        (revised(SHORTER), 0.25, "Earlier data were revised. No setting changed"),
        (revised(SHORTER), 0.3, "cannot be told apart: both changed for the same years."),
        (revised(CATCH), 0.3, "The revisions are counted with the settings."),
        (CATCH[:-24], 0.3, "cannot be told apart: today's catch has no period 2004-12."),
    ],
)
def test_revised_data_are_not_passed_off_as_a_setting(catch, m, said):
    words, gains = changes(catch, m)
    assert said in words and (gains[3] == "") == ("told apart" in said)


def test_the_rerun_is_tuned_afresh():
    survey = simulated_survey.records()
    f_last = cells("TUNED_F", SHORTER, 0.25, indices=survey, weight=AGES, maturity=AGES, plus_group="label")
    tuned, assumed = (
        cells("RERUN", CATCH, kept(), 0.25, **SEARCH, indices=survey, tuned=switch)[1][1]
        for switch in ("auto", "no")
    )
    assert (tuned, assumed) == pytest.approx([gain(SHORTER, 0.25, f_last=f_last), gain(SHORTER, 0.25)])
    assert tuned != pytest.approx(assumed)


def test_settings_that_name_the_new_year_are_cut_with_the_data():
    then = {"corrections": senegal.corrections(), "years": "1997-2004", "f_oldest": [[0.4] * 108]}
    now = {
        "corrections": [*senegal.corrections(), [2005, 9, 2, None]],
        "years": "1997-2005",
        "f_oldest": [[0.4] * 120],
    }
    assert cells("RERUN", CATCH, kept(), 0.25, **SEARCH, **now)[1][1] == pytest.approx(
        gain(SHORTER, 0.25, **then)
    )


def test_a_setting_that_does_not_fit_the_earlier_years_is_no_failure():
    assert "2003-2005" in cells("RERUN", CATCH, kept(CATCH[:-48]), 0.25, **SEARCH, years="2003-2005")[1][-1]


def test_a_row_typed_in_is_compared_too():
    typed = [history.HEADER, [2004, "2004-12", "Close July", None, None, None]]
    words = changes(CATCH, 0.25, typed)[0]
    assert (
        "That of 2004 was: Close July." in words and "settings were not kept" in words and "nan" not in words
    )
    typed[1][3] = "5,2 %"
    assert changes(CATCH, 0.25, typed)[1][0] == pytest.approx(5.2)
    typed[1][-1] = "{oops"
    assert "this record has been edited" in message("RERUN", CATCH, typed, 0.25, **SEARCH)


def test_a_fingerprint_follows_the_cells_and_not_the_host():
    dated = [["date", "catch", "used"], [dt.date(2001, 1, 1), 5, True]]
    assert cells("FINGERPRINT", dated) == cells("FINGERPRINT", [[*dated[0], None], [36892, 5.0, 1], [None]])
    assert cells("FINGERPRINT", dated) != cells("FINGERPRINT", [dated[0], [36892, 5.001, 1]])
