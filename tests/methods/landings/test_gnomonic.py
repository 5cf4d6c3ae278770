import numpy as np
import pytest

from octocalc.registry import call
from tests.support import cells, message


@pytest.mark.parametrize(("eggs", "printed"), [(300_000, 0.244), (500_000, 0.255)])
def test_jouffre_2005_section_2_4(eggs, printed):
    found = dict(cells("GNOMONIC_M", eggs)[1:])
    assert round(found["m_per_month"], 3) == printed and int(found["from_day"]) == 153


def test_the_intervals_fill_the_life_and_leave_two_spawners():
    _number, start, end, m, survivors = np.array(cells("GNOMONIC_INTERVALS", 1e4, 500, 5, 3)[1:]).T
    assert (start[0], end[0], end[-1]) == (0, 3, 500) and (start[1:] == end[:-1]).all()
    assert 1e4 * np.exp(-np.cumsum(m * (end - start) / 30.4)) == pytest.approx(survivors)
    assert survivors[-1] == pytest.approx(2)


def test_impossible_lives_are_refused_and_a_lifespan_in_months_is_doubted():
    assert "more than 2 eggs" in message("GNOMONIC_M", 2)
    assert "from 2 to 30" in message("GNOMONIC_M", 1e5, intervals=1)
    assert "shorter than the lifespan" in message("GNOMONIC_M", 1e5, 1)
    assert "in days" in call("GNOMONIC_M", 1e5, 12).warnings[0]
