"""The VPA, from a DataFrame to DataFrames."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from octocalc.api.frames import labelled_like, to_age_table, to_cells, unlabelled
from octocalc.messages import _, warn
from octocalc.methods.assessment.functions.vpa import diagnostics
from octocalc.methods.assessment.inputs.case import assess, read_assessment, solved
from octocalc.methods.assessment.inputs.catch import UNCHOSEN
from octocalc.registry.calls import read_arguments
from octocalc.tables.grid import Grid


@dataclass(frozen=True)
class VpaResult:
    """Numbers, fishing mortality and the share of N that rests on the terminal F, labelled like the catch."""

    n: pd.DataFrame
    f: pd.DataFrame
    terminal_share: pd.DataFrame
    diagnostics: pd.Series


def vpa(
    catch: Any,
    m: Any,
    f_oldest: Any = None,
    f_last: Any = None,
    method: str = "pope",
    plus_group: str = UNCHOSEN,
) -> VpaResult:
    """Virtual population analysis of a DataFrame of periods by ages.

    The periods are its index (years, (year, month) pairs or dates) or its `year` and `month` columns.
    The other arguments are those of OCTO_VPA_N.
    """
    if isinstance(catch, np.ndarray) or isinstance(catch, pd.DataFrame) and unlabelled(catch):
        warn(_("The catch has no year or month labels, so each row is taken as a year."))
    given = {"m": m, "f_oldest": f_oldest, "f_last": f_last, "method": method}
    given |= {} if plus_group is UNCHOSEN else {"plus_group": plus_group}
    table = to_age_table(catch)
    cells = {
        name: to_cells(value, name) for name, value in (given if table else {"catch": catch, **given}).items()
    }
    arguments = read_arguments("OCTO_VPA_N", **cells)
    with np.errstate(all="ignore"):
        if table:
            every_age = np.full(len(table.periods), len(table.ages))
            assessment = assess(Grid([], "catch"), table, every_age, **arguments)
        else:
            assessment = read_assessment(**arguments)
        result = solved(assessment)

    def frame(values: np.ndarray) -> pd.DataFrame:
        if table:
            return pd.DataFrame(
                values.T if table.transposed else values, catch.index, catch.columns, copy=False
            )
        return labelled_like(catch, cells["catch"], assessment.catch.table(values))

    names, facts = zip(*diagnostics(assessment, result)[1:], strict=True)
    plain = [np.nan if x is None else str.__str__(x) if isinstance(x, str) else float(x) for x in facts]
    summary = pd.Series(np.array(plain, dtype=object), _index(names), name="value", copy=False)
    return VpaResult(frame(result.n), frame(result.f), frame(result.terminal_share), summary)


@cache
def _index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(list(map(str.__str__, names)), name="name")
