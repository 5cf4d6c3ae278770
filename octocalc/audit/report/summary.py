"""An audit in a few lines for the terminal, and in full as data."""

from __future__ import annotations

import math
import re
from typing import Any

from octocalc.audit.check.effects import headline
from octocalc.audit.check.findings import Finding, kind_name, quantity_name, severity_name
from octocalc.audit.read.book import Cell, CellError, address, area_address, area_of
from octocalc.audit.read.engine import Content
from octocalc.audit.read.formulas import Formula
from octocalc.audit.run import Audit
from octocalc.messages import _, joined, translate

_MOST_LINES = 12
_FRENCH = {
    **{name: name for name in ("EXP", "LN", "LOG", "LOG10", "ABS", "MIN", "MAX", "PI", "INDEX")},
    "SUM": "SOMME",
    "SUMIF": "SOMME.SI",
    "SUMPRODUCT": "SOMMEPROD",
    "SUMSQ": "SOMME.CARRES",
    "AVERAGE": "MOYENNE",
    "IF": "SI",
    "IFERROR": "SIERREUR",
    "AND": "ET",
    "OR": "OU",
    "POWER": "PUISSANCE",
    "SQRT": "RACINE",
    "ROUND": "ARRONDI",
}
_TOKEN = re.compile(r"\"[^\"]*\"|'[^']*'|[^\W\d][\w.]*\(?|[.,]")


def verdict(audit: Audit) -> str:
    """The outcome in a sentence."""
    counts = {"errors": audit.count("error"), "warnings": audit.count("warning")}
    if not audit.models:
        return _("No model recognised: this is not a pass. Errors: {errors}. Warnings: {warnings}.", **counts)
    if counts["errors"]:
        return _("The book has faults to correct. Errors: {errors}. Warnings: {warnings}.", **counts)
    if audit.has_doubts:
        return _("No error in what could be checked. Read the warnings and notes.")
    return _("No error found: the model's cells agree with its equations.")


def held(audit: Audit, cell: Cell, lang: str = "en") -> str:
    """What the cell holds now, as its user would type it."""
    book = audit.space.book
    if cell in book.formulas:
        return in_language("=" + book.formulas[cell], lang)
    return _typed(book.saved.get(cell), lang)


def correction(audit: Audit, finding: Finding, lang: str = "en") -> str:
    """What to type in the finding's own cell; empty where the audit cannot tell."""
    fix = finding.fixes.get(finding.cell)
    return (
        in_language(audit.space.written(fix, finding.cell), lang)
        if isinstance(fix, Formula)
        else _typed(fix, lang)
    )


def _typed(value: Content, lang: str) -> str:
    if isinstance(value, float):
        return in_language(f"{value:.10g}", lang)
    return value.code if isinstance(value, CellError) else "" if value is None else str(value)


def in_language(formula: str, lang: str) -> str:
    """As French Excel takes it, unless it calls a function whose French name is not known here."""
    called = {token[:-1].upper() for token in _TOKEN.findall(formula) if token.endswith("(")}
    if lang != "fr" or not called <= _FRENCH.keys():
        return formula
    words = {".": ",", ",": ";"} | {f"{name}(": f"{french}(" for name, french in _FRENCH.items()}
    return _TOKEN.sub(lambda match: words.get(match[0].upper(), match[0]), formula)


def message(finding: Finding) -> str:
    """With its extent, where it is in many cells."""
    if len(finding.cells) < 2 or finding.kind in ("stale_value", "unconverged"):
        return finding.message
    area = area_address(area_of(finding.cells))
    return joined(
        [
            finding.message,
            _("The same holds for {count} cells in {area}.", count=len(finding.cells), area=area),
        ]
    )


def lines(audit: Audit, lang: str) -> list[str]:
    """The models, the findings that matter most, and the verdict."""
    book, out = audit.space.book, [audit.name]
    for number, model in enumerate(audit.models, 1):
        out.append(_("Model {number}: {method}", number=number, method=model.method))
        blocks = (
            f"{role} {book.sheets[grid.origin[0]]}!{area_address(audit.area(grid))}"
            for role, grid in model.blocks
        )
        out.append("  " + ", ".join(blocks))
    shown = audit.findings[:_MOST_LINES] + [x for x in audit.findings[_MOST_LINES:] if not x.is_placed]
    for finding in shown:
        head = [severity_name(finding.severity), book.where(finding.cell), kind_name(finding.kind)]
        out += [joined(head, "  "), joined(["   ", message(finding)])]
        if fix := correction(audit, finding, lang):
            out.append(joined(["   ", _("Correction: {formula}", formula=fix)]))
        if effect := _effect(finding):
            out.append(joined(["   ", _("Effect on the means: {changes}", changes=effect)]))
    if len(audit.findings) > len(shown):
        out.append(_("The report lists {count} more.", count=len(audit.findings) - len(shown)))
    out.append(verdict(audit))
    return [re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", translate(line, lang)) for line in out]


def _effect(finding: Finding) -> str:
    parts = [
        _("{name} {percent:+.3g}%", name=quantity_name(name), percent=change.percent)
        for name, change in finding.effect.items()
        if abs(change.percent or 0) >= 0.005 and name != "cell"
    ]
    return joined(parts, "; ")


def as_data(audit: Audit, lang: str) -> dict[str, Any]:
    """What --json prints. Formulas are in English syntax whatever the language."""
    sheets = audit.space.book.sheets
    return {
        "book": audit.name,
        "verdict": "passed" if audit.passed else "errors" if audit.models else "no_model",
        "summary": translate(verdict(audit), lang),
        "models": [
            {
                "model": number,
                "kind": model.kind,
                "plus_group": model.plus_group,
                "method": translate(model.method, lang),
                "before": headline(outcome.before),
                "after": headline(outcome.after),
            }
            for number, (model, outcome) in enumerate(zip(audit.models, audit.outcomes, strict=True), 1)
        ],
        "blocks": [
            {
                "role": role,
                "sheet": sheets[grid.origin[0]],
                "range": area_address(audit.area(grid)),
                "model": number,
            }
            for number, model in enumerate(audit.models, 1)
            for role, grid in model.blocks
        ],
        "findings": [
            {
                "sheet": sheets[finding.cell[0]],
                "cell": address(finding.cell),
                "severity": finding.severity,
                "kind": finding.kind,
                "message": translate(message(finding), lang),
                "range": area_address(area_of([finding.cell, *finding.cells])),
                "content": held(audit, finding.cell),
                "correction": correction(audit, finding) or None,
                "largest_effect_percent": finding.size
                if finding.effect and math.isfinite(finding.size)
                else None,
                "effect": {
                    name: {"before": x.before, "after": x.after} for name, x in finding.effect.items()
                },
            }
            for finding in audit.findings
        ],
    }
