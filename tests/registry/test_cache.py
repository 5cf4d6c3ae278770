from octocalc.registry.cache import cached
from octocalc.tables.grid import Grid


def test_long_tables_are_told_apart_by_any_cell():
    runs = []
    last = cached(lambda grid: runs.append(1) or grid.rows[-1][0])
    assert [last(Grid.of([*range(2000), end])) for end in (1, 2, 1)] == [1, 2, 1] and len(runs) == 2
