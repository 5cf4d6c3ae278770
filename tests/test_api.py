import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import octocalc
from octocalc.methods.assessment.data import senegal
from octocalc.registry import cache
from octocalc.tables import age_table
from tests.support import cells

pytestmark = pytest.mark.filterwarnings("ignore:Age 14")
ROWS = senegal.catch()[:49]
FLAT = pd.DataFrame(ROWS[1:], columns=["year", "month", *map(str, range(5, 14)), "14+"]).astype(int)
CATCH = FLAT.set_index(["year", "month"])
EXPECTED = np.array([row[2:] for row in cells("VPA_N", ROWS, 0.25)[1:]])


@pytest.mark.parametrize(
    "index",
    [
        CATCH.index,
        CATCH.index.set_names([None, None]),
        pd.date_range("1996-01-01", periods=48, freq="MS"),
        pd.period_range("1996-01", periods=48, freq="M"),
    ],
)
def test_results_carry_the_catchs_own_labels(index):
    catch = CATCH.set_axis(index)
    for frame, turn in (
        (catch, np.array),
        (catch.T, np.transpose),
        (catch[::-1], np.flipud),
        (catch.iloc[:, ::-1], np.fliplr),
    ):
        result = octocalc.vpa(frame, 0.25)
        assert result.n.index.equals(frame.index) and result.f.columns.equals(frame.columns)
        assert_allclose(result.n, turn(EXPECTED))


def test_periods_as_columns_become_the_index():
    result = octocalc.vpa(FLAT, 0.25)
    assert result.n.index.equals(CATCH.index)
    assert_allclose(result.n, EXPECTED)


@pytest.mark.parametrize(
    "m",
    [
        [0.25] * 10,
        np.full(10, 0.25),
        np.full((48, 10), 0.25),
        pd.Series(0.25, CATCH.columns),
        dict.fromkeys(range(5, 15), 0.25),
        CATCH * 0 + 0.25,
    ],
)
def test_forms_of_m(m):
    assert_allclose(octocalc.vpa(CATCH, m).n, EXPECTED)


@pytest.mark.parametrize(
    "index", [pd.Index([2001, 2002, 2003]), pd.Index(["2001", "2002", "2003"], name="year"), [1, 2, 3]]
)
def test_yearly_frames_with_terminal_series(index):
    catch = pd.DataFrame(np.arange(10.0, 19).reshape(3, 3), index, [0, 1, 2])
    f = octocalc.vpa(
        catch, 0.2, f_oldest=pd.Series([0.3, 0.4, 0.5], index), f_last=pd.Series([0.1, 0.2, 0.5])
    ).f
    assert list(f[2]) == [0.3, 0.4, 0.5] and list(f.iloc[-1]) == [0.1, 0.2, 0.5]


def test_errors_and_warnings_are_pythons():
    with pytest.raises(ValueError, match="1996-02, age 5.*Blank is not zero"):
        octocalc.vpa(CATCH.mask(CATCH == 3785), 0.25)
    with pytest.warns(octocalc.OctocalcWarning, match="yearly rate"):
        octocalc.vpa(CATCH, 1.25, 0.5, 0.5)
    with pytest.warns(octocalc.OctocalcWarning, match="each row is taken as a year"):
        octocalc.vpa(CATCH.reset_index(drop=True), 0.25, 0.5, 0.5)


def test_one_functions_frames_feed_the_next():
    result = octocalc.vpa(CATCH, 0.25)
    gains = octocalc.gain_loss(result.n, result.f, 0.25, 1, pd.DataFrame({"f_multiplier": [1, 0]}))
    assert list(gains["all"]) == [0, -100]


def test_plain_frames_reach_the_models_unread_and_give_what_cells_give(monkeypatch):
    result, rules = octocalc.vpa(CATCH, 0.25), {"closed_months": ["7"]}
    from_cells = octocalc.gain_loss(result.n.reset_index(), result.f.reset_index(), 0.25, 1, rules)
    cache.clear()
    monkeypatch.setattr(age_table, "read_layout", None)
    assert octocalc.gain_loss(result.n, result.f, 0.25, 1, rules).equals(from_cells)
    assert octocalc.vpa(CATCH.T, 0.25).n.equals(result.n.T)
