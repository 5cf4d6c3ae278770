from dataclasses import replace

import numpy as np

from octocalc.methods.assessment.model.projection import Stock
from octocalc.registry.cache import cached, hashed_once
from octocalc.tables.grid import Grid


def test_long_tables_are_told_apart_by_any_cell():
    runs = []
    last = cached(lambda grid: runs.append(1) or grid.rows[-1][0])
    assert [last(Grid.of([*range(2000), end])) for end in (1, 2, 1)] == [1, 2, 1] and len(runs) == 2


def test_an_altered_copy_of_what_was_hashed_once_is_not_taken_for_it():
    runs, stock = [], hashed_once(Stock(*np.ones((3, 2, 2)), "none"))
    total = cached(lambda given: runs.append(1) or given.n.sum())
    assert [total(x) for x in (stock, replace(stock, n=2 * stock.n), stock)] == [4, 8, 4] and len(runs) == 2


def test_a_remembered_result_is_the_same_argument_as_a_fresh_one():
    runs = []

    @cached
    def columns():
        return np.arange(12.0).reshape(3, 4)[:, 1], np.broadcast_to(1.0, 3)

    @cached
    def total(parts):
        runs.append(1)
        return np.sum(parts)

    assert [total(columns()), total(columns())] == [18, 18] and len(runs) == 1
