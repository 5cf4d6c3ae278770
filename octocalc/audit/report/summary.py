"""An audit in a few lines for the terminal, and in full as data."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from octocalc.audit.check.effects import headline
from octocalc.audit.check.findings import Finding, kind_name, quantity_name, severity_name
from octocalc.audit.read.book import Cell, CellError, address, area_address, area_of
from octocalc.audit.read.engine import Content
from octocalc.audit.read.formulas import Formula
from octocalc.audit.recognise import labels
from octocalc.audit.recognise.grids import DOWN, RIGHT, Grid, beside
from octocalc.audit.recognise.model import Model
from octocalc.audit.run import Audit
from octocalc.messages import _, joined, translate

_MOST_LINES = 12
_MOST_MODELS = 4
_MOST_CELLS = 1000  # listed for one finding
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


def coverage(audit: Audit) -> str | None:
    """What share of the formulas was checked, and how."""
    if audit.share_checked is None:
        return None
    return _(
        "{share}% of the {count:,} formulas were checked: {equation:,} against their equation, {total:,} as totals, "
        "and {neighbours:,} only against formulas like them.",
        share=math.floor(100 * audit.share_checked + 1e-9),
        count=sum(audit.coverage.values()),
        **audit.coverage,
    )


def confidence(model: Model) -> str:
    """How firmly it was recognised, and why."""
    word = _("Firmly recognised") if model.confidence == "firm" else _("Tentatively recognised")
    return _("{cell}: {problem}", cell=word, problem=joined(model.reasons, "; ")) if model.reasons else word


def basis(audit: Audit, model: Model, role: str, grid: Grid) -> str:
    """What a block's role rests on: user, equations, label or guess."""
    if role in model.named:
        return "user"
    if (role, grid) not in model.extras or role in ("biomass", "yield"):
        return "equations" if model.step else "label"
    return "label" if labels.hint(audit.space, grid) == role else "guess"


def held(audit: Audit, cell: Cell, lang: str = "en") -> str:
    """What the cell holds now, as its user would type it."""
    book = audit.space.book
    if cell in book.formulas:
        return in_language("=" + book.formulas[cell], lang)
    return _typed(book.saved.get(cell), lang)


def correction(audit: Audit, finding: Finding, lang: str = "en") -> str:
    """What to type in the finding's own cell; empty where the audit cannot tell."""
    space, fix = audit.space, finding.fixes.get(finding.cell)
    if not isinstance(fix, Formula):
        return _typed(fix, lang)
    near = (space.book.formulas.get(beside(finding.cell, step, k)) for step in (DOWN, RIGHT) for k in (-1, 1))
    named = (f"={text}" for text in near if text and fix.same(space.parser.parse(text, finding.cell)))
    return in_language(
        next(named, None) or space.written(fix, finding.cell), lang
    )  # a neighbour's names are kept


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


def message(finding: Finding, sheets: Sequence[str] = ()) -> str:
    """With its extent, where it is in many cells or, given the book's `sheets`, on several of them."""
    parts, here = [finding.message], [cell for cell in finding.cells if cell[0] == finding.cell[0]]
    if len(here) > 1 and finding.kind not in ("stale_value", "unconverged"):
        parts.append(
            _(
                "The same holds for {count} cells in {area}.",
                count=len(here),
                area=area_address(area_of(here)),
            )
        )
    others = sorted({cell[0] for cell in finding.cells} - {finding.cell[0]})
    if others and sheets and finding.kind != "stale_value":
        parts.append(_("Likewise on: {sheets}.", sheets=", ".join(sheets[i] for i in others)))
    return joined(parts)


def lines(audit: Audit, lang: str) -> list[str]:
    """The verdict, the findings that matter most, and the models with the roles that were assumed."""
    book, out = audit.space.book, [audit.name, verdict(audit), *filter(None, [coverage(audit)])]
    shown = audit.findings[:_MOST_LINES] + [x for x in audit.findings[_MOST_LINES:] if not x.is_placed]
    for finding in shown:
        head = [
            severity_name(finding.severity),
            *[book.where(finding.cell)] * finding.is_placed,
            kind_name(finding.kind),
        ]
        out += [joined(head, "  "), joined(["   ", message(finding, book.sheets)])]
        if fix := correction(audit, finding, lang):
            out.append(joined(["   ", _("Correction: {formula}", formula=fix)]))
        if effect := _effect(finding):
            out.append(joined(["   ", _("Effect on the means: {changes}", changes=effect)]))
    if len(audit.findings) > len(shown):
        out.append(_("The report lists {count} more.", count=len(audit.findings) - len(shown)))
    for number, model in enumerate(audit.models[:_MOST_MODELS], 1):
        out += [
            _("Model {number}: {method}", number=number, method=model.method),
            joined([" ", confidence(model)]),
        ]
        blocks = (
            f"{role}{'?' * (basis(audit, model, role, grid) == 'guess')} "
            f"{book.sheets[grid.origin[0]]}!{area_address(audit.area(grid))}"
            for role, grid in model.blocks
        )
        out.append("  " + ", ".join(blocks))
    if len(audit.models) > _MOST_MODELS:
        out.append(_("The report lists {count} more.", count=len(audit.models) - _MOST_MODELS))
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
        "coverage": {
            "formulas": sum(audit.coverage.values()),
            "share_checked": audit.share_checked,
            **audit.coverage,
        },
        "models": [
            {
                "model": number,
                "kind": model.kind,
                "plus_group": model.plus_group,
                "method": translate(model.method, lang),
                "confidence": model.confidence,
                "reasons": [translate(reason, lang) for reason in model.reasons],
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
                "basis": basis(audit, model, role, grid),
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
                "message": translate(message(finding, sheets), lang),
                "range": area_address(area_of([finding.cell, *finding.cells])),
                "cells": [audit.space.book.where(cell) for cell in finding.cells[:_MOST_CELLS]],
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
