"""What the length tests share."""

import numpy as np

from tests.support import cells, peer_table


def columns(table):
    """A result or a reference file by its headers, with NaN for what is not a number."""
    header, *rows = table
    return {
        name: np.array([row[c] if isinstance(row[c], int | float) else np.nan for row in rows])
        for c, name in enumerate(header)
    }


def result(name, *values, **named):
    return columns(cells(name, *values, **named))


def hake():
    """Sparre and Venema's hake off Senegal. The peer's a gives kg, and ours g."""
    rows = peer_table("length_hake/in_lengths")[1:]
    catch = [["length", "catch", "price"], *([row[0], 1000 * row[2], row[3]] for row in rows)]
    return {"catch": catch, "l_inf": 130, "k": 0.1, "m": 0.28, "a": 0.01}


def fished_for_years(recruitment=0.0, effort=0.0, f=0.6, m=0.5, k=0.3, years=14):
    """The last year's catch at length of a stock run forward week by week, with trends, and an l_inf of 50.

    It shares no code with the product. F is `f` in the middle of that year, from 15 up.
    """
    ages = (np.arange(52 * years) + 0.5) / 52
    lengths, alive, caught = 50 * (1 - np.exp(-k * ages)), np.zeros(len(ages)), np.zeros(len(ages))
    for week in range(-52 * (years + 1), 0):
        now = (week + 26) / 52
        alive = np.append(1e4 * (1 + recruitment) ** now, alive[:-1])
        fishing = f * (1 + effort) ** now * (lengths >= 15)
        left = alive * np.exp(-(fishing + m) / 52)
        caught += (week >= -52) * (alive - left) * fishing / (fishing + m)
        alive = left
    limits = np.arange(15, 42, 3)
    reached = np.interp(-np.log(1 - limits / 50) / k, ages + 0.5 / 52, caught.cumsum())
    catch = np.diff(reached, append=caught.sum())
    return [["length", "catch"], *np.column_stack([limits, catch]).tolist()]
