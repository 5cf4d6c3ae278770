"""Small worksheets written out cell by cell, and helpers to audit them. Their numbers are simulated."""

import math
import shutil
import subprocess

import openpyxl
import pytest

from octocalc.audit.report.summary import as_data
from octocalc.audit.run import audit_file

AGES = "CDEFGH"
CATCH, N, F = 5, 20, 35  # the first row of each block
LAST = 11


def catch_at(t, a):
    return round(
        9000 * (1.4 + math.sin(1.7 * (t - a))) * (1 + 0.2 * math.cos(t * a)) * min(a + 1, 3) * 0.55**a
    )


def vpa(
    step="={s}*EXP($B$1)+{c}*EXP($B$1/2)",
    rate="=LN({n}/{s})-$B$1",
    start="={c}*({f}+$B$1)/({f}*(1-EXP(-{f}-$B$1)))",
    total="=SUM(C{row}:H{row})",
    catch=catch_at,
):
    """Twelve months of six ages, in French: catch C5:H16, N C20:H31 with totals in I, F C35:H46, and M in B1."""
    cells = {"A1": "M", "B1": 0.25}
    for top, title in ((CATCH, "Captures"), (N, "Effectifs"), (F, "Mortalité par pêche F")):
        cells |= {f"A{top - 2}": title, f"A{top - 1}": "année", f"B{top - 1}": "mois"}
        cells |= {f"{x}{top - 1}": 5 + a for a, x in enumerate(AGES)}
        for t in range(LAST + 1):
            cells |= {f"A{top + t}": 2001, f"B{top + t}": t + 1}
    for t in range(LAST + 1):
        cells[f"I{N + t}"] = total.format(row=N + t)
        for a, x in enumerate(AGES):
            at = {
                "c": f"{x}{CATCH + t}",
                "n": f"{x}{N + t}",
                "f": f"{x}{F + t}",
                "s": f"{chr(ord(x) + 1)}{N + t + 1}",
            }
            inner = t < LAST and x != AGES[-1]
            cells[at["c"]] = catch(t, a)
            cells[at["n"]] = (step if inner else start).format(**at)
            cells[at["f"]] = rate.format(**at) if inner else 0.5
    return cells


def pope(m=0.25, catch=catch_at):
    """N of that sheet, {(month, age): number}, worked out here."""
    n = {}
    for t in range(LAST, -1, -1):
        for a in range(len(AGES)):
            if (t + 1, a + 1) in n:
                n[t, a] = n[t + 1, a + 1] * math.exp(m) + catch(t, a) * math.exp(m / 2)
            else:
                n[t, a] = catch(t, a) * (0.5 + m) / (0.5 * (1 - math.exp(-0.5 - m)))
    return n


def values(m=0.25):
    """That sheet with no formula left."""
    cells, n = {at: x for at, x in vpa().items() if not str(x).startswith("=")}, pope(m)
    for (t, a), number in n.items():
        cells[f"{AGES[a]}{N + t}"] = number
        if (t + 1, a + 1) in n:
            cells[f"{AGES[a]}{F + t}"] = math.log(number / n[t + 1, a + 1]) - m
    return cells


def per_recruit(alive="={n}*EXP(-{z})", caught="={n}*{f}/{z}*(1-EXP(-{z}))", total="=SUM(H5:H14)"):
    """A Thompson-Bell table with its ages down rows 5 to 14."""
    cells = {"A1": "M", "B1": 0.2, "A2": "F multiplier", "B2": 0.7, "G15": "Y/R", "H15": total}
    heads = ("age", "weight", "selectivity", "F", "Z", "N", "catch", "yield")
    cells |= {f"{x}4": head for x, head in zip("ABCDEFGH", heads, strict=True)}
    for r in range(5, 15):
        cells |= {
            f"A{r}": r - 4,
            f"B{r}": round(5 * (1 - 0.75 ** (r - 4)) ** 3, 3),
            f"C{r}": min(1, (r - 4) / 4),
        }
        cells |= {f"D{r}": f"=$B$2*C{r}", f"E{r}": f"=D{r}+$B$1", f"H{r}": f"=G{r}*B{r}"}
        cells[f"F{r}"] = alive.format(n=f"F{r - 1}", z=f"E{r - 1}", f=f"D{r - 1}") if r > 5 else 1
        cells[f"G{r}"] = caught.format(n=f"F{r}", f=f"D{r}", z=f"E{r}")
    return cells


def saved(path, cells, sheet="VPA", **others):
    """Written by openpyxl, so with no saved results."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in {sheet: cells, **others}.items():
        page = book.create_sheet(name)
        for at, value in content.items():
            page[at] = value
    book.save(path)
    return path


def audited(path, **ranges):
    return as_data(audit_file(path, ranges), "en")


def found(result, *severities):
    """(cell, kind) of the findings of those severities; by default, of the errors."""
    return [(x["cell"], x["kind"]) for x in result["findings"] if x["severity"] in (severities or ["error"])]


def blocks(result):
    return {(x["role"], x["range"]) for x in result["blocks"]}


def converted(paths, suffix, folder):
    """Copies made by LibreOffice, which calculates any formula that has no saved value."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    quiet = subprocess.DEVNULL
    command += ["--convert-to", suffix, "--outdir", folder / suffix, *paths]
    subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, timeout=600, check=True)
    return [folder / suffix / f"{path.stem}.{suffix}" for path in paths]
