"""A clean table dressed in random habits gives the clean result or a message, never another number."""

import random

import numpy as np
import pytest

from octocalc.registry import call
from octocalc.tables.formats.delimited import read_delimited
from tests.support import cells

MONTHS = ["janv.", "Feb", "mars", "April", "mai", "Jun", "juil.", "AUG", "sept", "Oct", "nov.", "déc"]
MISSING = ["NA", "-", "n.d.", "?", None]


def flip(rows):
    width = max(map(len, rows))
    return [list(column) for column in zip(*(row + [None] * (width - len(row)) for row in rows), strict=True)]


def saved(rng, rows):
    """The rows as cells, or through a file with commas, or with semicolons and decimal commas."""
    separator, mark = rng.choice([(None, ""), (",", "."), (";", ","), ("\t", ".")])
    if separator is None:
        return rows

    def text(cell):
        return (
            f"{cell:.10g}".replace(".", mark)
            if isinstance(cell, float)
            else ""
            if cell is None
            else str(cell)
        )

    return read_delimited("\n".join(separator.join(map(text, row)) for row in flip(flip(rows))), "f.csv")


def spoil(rng, rows, labels):
    """A mark that no reader can see through, on a cell or on a whole first or last line."""
    mark = rng.choice(
        [
            *(lambda x, s=s: s.format(x) for s in ("{}*", "({})", "~{}", "{} est.")),
            lambda _x: rng.choice(MISSING),
        ]
    )
    r, c = rng.choice([1, len(rows) - 1]), rng.choice([labels, len(rows[0]) - 1])
    how = rng.choice(["cell", "row", "column"])
    for i, row in enumerate(rows[1:], 1):
        for j in range(labels, len(row)):
            if {"cell": (i, j) == (r, c), "row": i == r, "column": j == c}[how]:
                row[j] = mark(row[j]) or "-"
    if how == "row" and rng.random() < 0.5:
        rows[r][0] = rng.choice(["{}*", "{} (closed)", "ca. {}"]).format(rows[r][0])
    if how == "column":
        rows[0][c] = rng.choice(["older", "juv", "autres", rows[0][c]])


def decorated(rng, rows, labels, title):
    """Totals, titles, notes, and blank and repeated lines."""
    header, *body = rows
    amounts = [[cell if isinstance(cell, float) else 0.0 for cell in row[labels:]] for row in body]
    if rng.random() < 0.3:
        header = [*header, rng.choice(["Total", "TOT", "N", None])]
        amounts = [[*line, sum(line)] for line in amounts]
        body = [[*row, line[-1]] for row, line in zip(body, amounts, strict=True)]
    if rng.random() < 0.3:
        label = [rng.choice(["Total", "Cumul", "Ensemble", None]), *[None] * (labels - 1)]
        body.append(label + np.sum(amounts, axis=0).tolist())
    if rng.random() < 0.2:
        body.insert(rng.randrange(1, len(amounts)), rng.choice([[], header]))
    rows = flip([header, *body]) if rng.random() < 0.3 else [header, *body]
    above = [[title]] if title else rng.choice([[], [["Poulpe du Sénégal"], []]])
    return above + rows + rng.choice([[], [[], ["Source: logbooks"]], [["* provisional"]]])


def dressed_stock(seed):
    """The arguments of OCTO_VPA_F and OCTO_STOCK, clean and dressed, and whether a cell was spoilt."""
    rng = random.Random(seed)
    monthly, ages = rng.random() < 0.5, list(range(first := rng.randrange(3), first + rng.randrange(3, 6)))
    steps = 12 if monthly else 1
    start, year = rng.randrange(steps), rng.choice([1991, 1997, 2001, 2009])
    times = [
        divmod(year * steps + start + t, steps)
        for t in range(rng.randrange(14, 20) if monthly else rng.randrange(6, 10))
    ]
    values = [[rng.randrange(500, 9000) / 10 for _age in ages] for _time in times]
    head = ["year", "month"][: 1 + monthly]
    clean = {
        "catch": [
            [*head, *ages],
            *([y, m + 1][: len(head)] + row for (y, m), row in zip(times, values, strict=True)),
        ],
        "f_oldest": [[rng.randrange(20, 60) / 100] for _time in times],
        "m": [[rng.randrange(10, 40) / 100 for _age in ages]],
        "weight": [[150.0 * (i + 1) for i in range(len(ages))]],
    }

    style = rng.choice(
        ["plain", "short", "season", "fishing"] if start or not monthly else ["plain", "short"]
    )
    shifted = style in ("season", "fishing")
    head[0] = rng.choice(
        {"season": ["season", "Campagne", "year"], "fishing": ["fishing year"]}.get(style, ["Année", "YEAR"])
    )
    named, scale = rng.random() < 0.5, rng.choice([1, 1000])
    body = []
    for (y, m), row in zip(times, values, strict=True):
        y -= shifted and m < start
        label = {"short": f"{y % 100:02d}", "season": f"{y}/{(y + 1) % 100:02d}"}.get(style, y)
        body.append([label, MONTHS[m] if named else m + 1][: len(head)] + [x / scale for x in row])
    f_oldest, m, weight = clean["f_oldest"], clean["m"][0], clean["weight"][0]
    if rng.random() < 0.4:
        body, f_oldest = body[::-1], f_oldest[::-1]
    spelled = list(map(rng.choice(["{}", "age {}", "X{}"]).format, ages))
    if rng.random() < 0.3:
        body = [row[: len(head)] + row[len(head) :][::-1] for row in body]
        spelled, m, weight = spelled[::-1], m[::-1], weight[::-1]
    rows, spoilt = [head + spelled, *body], rng.random() < 0.3
    if spoilt:
        spoil(rng, rows, len(head))
    title = rng.choice(["Catch ('000)", "Captures en milliers", "Numbers*10**-3"]) if scale > 1 else ""
    unit, size = rng.choice([("g", 1), ("kg", 1000), ("kilogrammes", 1000)])
    pairs = [[age, x / size] for age, x in zip(spelled, weight, strict=True)]
    weights = rng.choice(
        [
            [[f"Poids moyens en {unit}"], ["age", "weight"], *pairs],
            [["age", "weight"], [None, unit], *pairs],
            flip([["âge", f"Weight at age ({unit})"], *pairs]),
            [[f"weight_{unit}", *(x for _age, x in pairs)]],
        ]
    )
    dressed = {
        "catch": decorated(rng, rows, len(head), title),
        "f_oldest": [["f_oldest"], *f_oldest],
        "m": [["M", *m]],
        "weight": weights,
    }
    return clean, {name: saved(rng, table) for name, table in dressed.items()}, spoilt


def stock(catch, m, f_oldest, weight):
    n, f = (call(f"VPA_{x}", catch, m, f_oldest, 0.3) for x in "NF")
    return n if n.error else call("STOCK", catch, n.cells, f.cells, weight, 1, "period")


@pytest.mark.parametrize("batch", range(6))
def test_a_stock(batch):
    for seed in range(40 * batch, 40 * batch + 40):
        clean, dressed, spoilt = dressed_stock(seed)
        outcome = stock(**dressed)
        assert "unexpectedly" not in (outcome.error or ""), seed
        if spoilt:  # only a last period of nothing but missing marks can be left out, and that is said
            assert outcome.error or "are left out" in " ".join(outcome.warnings), seed
            continue
        assert outcome.error is None, (seed, outcome.error)
        expected = stock(**clean).cells
        assert [row[0][:4] for row in outcome.cells] == [row[0][:4] for row in expected], seed
        assert np.allclose([row[1:] for row in outcome.cells[1:]], [row[1:] for row in expected[1:]]), seed


@pytest.mark.parametrize("batch", range(3))
def test_a_series_of_records(batch):
    effort = [90.0, 150.0, 210.0, 260.0, 340.0, 380.0, 450.0, 520.0]
    series = [[2001 + t, round(e * (10 - e / 80) + 37 * (t % 3), 1), e] for t, e in enumerate(effort)]
    expected = dict(cells("PRODUCTION_FIT", [["year", "catch", "effort"], *series]))["msy"]
    for seed in range(40 * batch, 40 * batch + 40):
        rng = random.Random(seed)
        head, label = rng.choice(
            [("year", "{0}"), ("Année", "{1:02d}"), ("Saison", "{0}/{2:02d}"), (None, "{0}")]
        )
        body = [[label.format(y, y % 100, (y + 1) % 100), *rest] for y, *rest in series][
            :: rng.choice([1, -1])
        ]
        rows, spoilt = [[head, rng.choice(["catch", "Captures"]), "Effort"], *body], rng.random() < 0.3
        if spoilt:
            spoil(rng, rows, 1)
        outcome = call("PRODUCTION_FIT", saved(rng, decorated(rng, rows, 1, "")))
        assert "unexpectedly" not in (outcome.error or ""), seed
        if spoilt:
            assert outcome.error or "Left out" in " ".join(outcome.warnings), seed
        else:
            assert outcome.error is None, (seed, outcome.error)
            assert dict(outcome.cells)["msy"] == pytest.approx(expected), seed
