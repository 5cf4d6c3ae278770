"""Lowestoft (ICES) files, as FLR, SAM and the VPA suite exchange them.

    title / sex and file type / first and last year / first and last age / layout code / numbers

Layout codes: 1 a row of ages for each year, 2 one row for all years, 3 one number, 5 a number a year.
A survey file has a title and 100 + its number of fleets; then for each fleet a name, its years, a line
ending in the start and end of its season, its ages, and for each year the effort and the catches.
A value of -1 is missing, as is any negative one in a survey. A survey with the ages -1 -1 is of biomass.
"""

import re
from dataclasses import replace
from typing import Any

from octocalc.messages import InputError, _, warn
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Origin, show
from octocalc.tables.time.calendar import year_of

Line = tuple[int, list[float]]
Rows = list[tuple[int, list[Any]]]  # each row of the table, after the line that it comes from
_CODES = (1, 2, 3, 5)


def read_text(text: str, name: str) -> Grid | None:
    """The table in a Lowestoft file, or None if the text is not one."""
    if len(text) > 20_000_000 or not re.search(r"[\r\n]\s*\d{4}(\.0*)?[ \t,;]+\d{4}\b", text[:20_000]):
        return None
    return _grid(re.split(r"\r\n|\r|\n", text), name, Origin(name, is_file=True))


def read_cells(grid: Grid) -> Grid:
    """The table in a Lowestoft file that was pasted into cells; any other grid is returned as it is."""
    if len(grid.rows) < 6 or any(sum(cell is not None for cell in row) > 2 for row in grid.rows[1:4]):
        return grid
    origin = grid.origin or Origin(grid.name)
    if not any(re.match(r"\s*\d{4}\b", show(row[0])) for row in grid.rows[2:6]):
        return grid
    return _grid([" ".join(map(show, row)) for row in grid.rows], grid.name, origin) or grid


def _grid(lines: list[str], name: str, origin: Origin) -> Grid | None:
    if not (rows := _read(lines, origin.source, origin.row)):
        return None
    origin = replace(origin, lines=tuple(line for line, _row in rows))
    return replace(Grid.of([row for _line, row in rows], name, origin, "."), title=lines[0].strip())


def _leading_numbers(line: str) -> list[float]:
    numbers = []
    for word in (
        re.split(r"[\s;]+|,(?=\s)|,$", line.strip())
        if " " in line.strip() or "\t" in line
        else line.strip().split(",")
    ):
        if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|NA", word):
            numbers.append(-1.0 if word == "NA" else float(word.lower().replace("d", "e")))
        elif word:
            break
    return numbers


def _is_span(numbers: list[float], years: bool) -> bool:
    if len(numbers) != 2 or numbers[0] > numbers[1] or any(n != int(n) for n in numbers):
        return False
    return all(map(year_of, numbers)) if years else numbers[1] - numbers[0] < 200 and numbers[1] < 1000


def _read(lines: list[str], name: str, above: int) -> Rows | None:
    kept = [
        (i, line) for i, line in enumerate(lines[1:], 2 + above) if line.strip(" \t\x1a") and line[0] != "#"
    ]
    head = [_leading_numbers(line) for _i, line in kept[:5]]
    if len(head) < 5:
        return None
    if _is_span(head[1], True) and _is_span(head[2], False) and len(head[0]) == 2 and len(head[3]) == 1:
        return _by_age([(i, _leading_numbers(line)) for i, line in kept], name)
    if len(head[0]) == 1 and head[0][0] > 100 and _is_span(head[2], True) and _is_span(head[4], False):
        return _surveys(kept, name)
    return None


def _wrong(name: str, line: int, problem: str) -> InputError:
    return InputError(_("{file}, line {row}: {problem}", file=name, row=line, problem=problem))


def _rows(lines: list[Line], count: int, width: int, name: str, after: int) -> Rows:
    """`count` rows of `width` values. As in the VPA suite, a longer row's surplus is not read, but it is reported."""
    for i, numbers in [
        *lines[:count],
        *[(lines[-1][0] + 1 if lines else after + 1, [])] * (len(lines) < count),
    ]:
        if len(numbers) < width:
            problem = _(
                "the Lowestoft header promises {count} rows of {width} numbers, and this is not one. "
                "Correct the header or the row.",
                count=count,
                width=width,
            )
            raise _wrong(name, i, problem)
    for i in [i for i, numbers in lines[:count] if any(value > 0 for value in numbers[width:])][:1]:
        problem = _(
            "there are more numbers than the header has ages. Only the first {count} are read.", count=width
        )
        warn(_("{file}, line {row}: {problem}", file=name, row=i, problem=problem))
    return [
        (i, [None if value == -1 else value for value in numbers[:width]]) for i, numbers in lines[:count]
    ]


def _span(numbers: list[float]) -> list[int]:
    return list(range(int(numbers[0]), int(numbers[1]) + 1))


def _by_age(lines: list[Line], name: str) -> Rows:
    years, ages, (at, (code,)) = _span(lines[1][1]), _span(lines[2][1]), lines[3]
    if code not in _CODES:
        raise _wrong(name, at, _("{code:g} is not a Lowestoft layout code. Use 1, 2, 3 or 5.", code=code))
    count, width = len(years) if code in (1, 5) else 1, len(ages) if code in (1, 2) else 1
    body = [line for line in lines[4:] if line[1]]
    if code == 5 and len(body) == 1:  # the years side by side
        body = [(body[0][0], [value]) for value in body[0][1]]
    if len(body) > count and (code in (1, 5) or body[count][1] != body[0][1]):
        problem = _("there are more rows than the header has years. They are not read.")
        warn(_("{file}, line {row}: {problem}", file=name, row=body[count][0], problem=problem))
    rows = _rows(body, count, width, name, at) * (len(years) // count)
    header, copies = (["value"], 1) if code == 5 else (list[Any](ages), len(ages) // width)
    filled = ((i, [year, *row * copies]) for year, (i, row) in zip(years, rows, strict=True))
    return [(lines[2][0], ["year", *header]), *filled]


def _surveys(kept: list[tuple[int, str]], name: str) -> Rows:
    """One record an index value, which is the catch over the effort."""
    table: Rows = [(kept[0][0], ["index", "year", "age", "value", "timing"])]
    rest = kept[1:]
    while len(rest) > 4:
        lines = [(i, _leading_numbers(line)) for i, line in rest]
        if not (_is_span(lines[1][1], True) and _is_span(lines[3][1], False) and len(lines[2][1]) >= 2):
            raise _wrong(name, lines[1][0], _("a fleet's years, season and ages should start here."))
        years, ages, timing = _span(lines[1][1]), _span(lines[3][1]), sum(lines[2][1][-2:]) / 2
        aged = list[Any](ages if ages[0] >= 0 else [None])
        rows = _rows(lines[4:], len(years), len(aged) + 1, name, lines[3][0])
        for year, (i, (effort, *catches)) in zip(years, rows, strict=True):
            for age, catch in zip(aged, catches, strict=True):
                value = catch / effort if catch is not None and catch >= 0 and effort and effort > 0 else None
                table.append((i, [rest[0][1].strip(), year, age, value, timing]))
        rest = rest[4 + len(years) :]
    if any(_leading_numbers(line) for _i, line in rest):
        raise _wrong(
            name, rest[0][0], _("there are more rows than the header has years. Correct the header.")
        )
    if (
        len({row[2] is None for _i, row in table[1:]}) > 1
    ):  # so that a kind chosen for the biomass spares the rest
        for i, (_line, row) in enumerate(table):
            row.append("kind" if not i else None if row[2] is None else "numbers")
    return table


def to_lines(table: AgeTable, title: str, file_type: int) -> list[str]:
    """A yearly age table as the lines of a Lowestoft file with layout code 1."""
    years, ages = table.periods.years, table.ages.values
    head: list[Any] = [f"1 {file_type}", f"{years[0]} {years[-1]}", f"{ages[0]:g} {ages[-1]:g}", "1"]
    body = (
        " ".join("-1" if v != v else repr(v).removesuffix(".0") for v in row) for row in table.values.tolist()
    )
    return [" ".join(title.split()), *head, *body]
