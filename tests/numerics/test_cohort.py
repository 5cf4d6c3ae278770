import numpy as np
import pytest

from octocalc.numerics.cohort import accumulate


@pytest.mark.parametrize("steps", [1, 2, 7, 120])
@pytest.mark.parametrize("width", [3, 2000])
def test_a_steady_pool_fills_as_a_geometric_series(steps, width):
    kept, pool = np.linspace(0.1, 0.9, width), np.ones((steps, width))
    accumulate(pool, np.tile(kept, (steps - 1, 1)))
    np.testing.assert_allclose(pool, (1 - kept ** np.arange(1, steps + 1)[:, None]) / (1 - kept))


@pytest.mark.parametrize("width", [3, 2000])
def test_one_intake_dwindles_by_each_steps_own_share(width):
    kept, pool = np.random.default_rng(1).uniform(0.2, 1, (20, width)), np.zeros((21, width))
    pool[0] = 1
    accumulate(pool, kept)
    np.testing.assert_allclose(pool[1:], kept.cumprod(axis=0))
