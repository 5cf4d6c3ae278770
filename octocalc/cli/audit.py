"""`octocalc audit` and `export`."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from octocalc.cli.options import lang_option
from octocalc.messages import InputError, _, collect_warnings, is_note, translate
from octocalc.tables.formats.files import read_bytes, write_whole

_PATH = click.Path(path_type=Path)
_ROLES = {
    "n": "numbers at age",
    "catch": "catches",
    "f": "F",
    "m": "M",
    "weight": "weights",
    "maturity": "shares mature",
}


def _range_options(command: Callable[..., None]) -> Callable[..., None]:
    for role, what in reversed(_ROLES.items()):
        text = f"Where the {what} are, such as Sheet1!B4:G54, if they are not found, or wrongly."
        command = click.option(f"--{role}", metavar="RANGE", help=text)(command)
    return command


@click.command()
@click.argument("book", type=_PATH)
@click.option("-o", "--out", type=_PATH, help="The report. Default: BOOK-audit.xlsx, or none with --json.")
@click.option("--json", "as_json", is_flag=True, help="Print the blocks and findings as JSON.")
@click.option("--migrate", metavar="NEW.xlsx", type=_PATH, help="Also put the inputs found in our template.")
@click.option("--model", type=click.IntRange(1), help="Which of the models listed to migrate, or to correct.")
@click.option(
    "--ignore", type=click.IntRange(1), multiple=True, help="A model listed that is no model. Repeatable."
)
@_range_options
@lang_option
def audit(
    book: Path,
    out: Path | None,
    as_json: bool,
    migrate: Path | None,
    model: int | None,
    ignore: tuple[int, ...],
    lang: str,
    **ranges: Any,
) -> None:
    """Find the wrong cells of a VPA, projection or per-recruit BOOK, and what they do to its results.

    BOOK is .xlsx, .xlsm, .xls or .ods, and is never changed. The exit status is 1 if there is an error, or if
    no model is recognised.
    """
    from octocalc.audit.report import summary
    from octocalc.audit.run import audit_file

    out = out or (None if as_json else _beside(book, "-audit"))
    _check_targets(book, out, migrate)
    named = {role: text for role, text in ranges.items() if text}
    found = audit_file(book, named, model, ignore)
    if named and "n" not in named:
        model = 1  # the corrected model comes first
    elif model:
        model -= sum(number < model for number in set(ignore))
    if as_json:
        click.echo(json.dumps(summary.as_data(found, lang), indent=2, allow_nan=False))
    else:
        click.echo("\n".join(summary.lines(found, lang)))
    if out:
        from octocalc.audit.report.workbook import report

        write_whole(out, report(found, lang))
        click.echo(_("Report: {file}", file=str(out)).say(lang), err=as_json)
    if migrate:
        from octocalc.audit.report.migrate import migrated

        _write(migrate, lambda: migrated(found, model, lang), lang)
        click.echo(_("Migrated: {file}", file=str(migrate)).say(lang), err=as_json)
    raise SystemExit(int(not found.passed))


@click.command()
@click.argument("book", type=_PATH)
@click.option("-o", "--out", type=_PATH, help="Default: BOOK-plain.xlsx.")
@click.option("--all-rules", is_flag=True, help="Project every rule, and not only the rules to project.")
@lang_option
def export(book: Path, out: Path | None, all_rules: bool, lang: str) -> None:
    """Write the assessment BOOK in plain formulas, which need no add-in and can be traced cell by cell."""
    from octocalc.methods.assessment.export.book import plain_workbook

    out = out or _beside(book, "-plain")
    _check_targets(book, out)
    _write(out, lambda: plain_workbook(read_bytes(book), book.name, all_rules, lang), lang)
    click.echo(str(out))


def _write(path: Path, build: Callable[[], bytes], lang: str) -> None:
    with collect_warnings() as warnings:
        write_whole(path, build())
    for text in warnings:
        click.echo(translate(text if is_note(text) else _("Warning: {text}", text=text), lang), err=True)


def _beside(book: Path, ending: str) -> Path:
    """In the book's folder, or in the current one where that is read-only."""
    return (book.parent if os.access(book.parent, os.W_OK) else Path()) / f"{book.stem}{ending}.xlsx"


def _check_targets(book: Path, *targets: Path | None) -> None:
    taken = [book]
    for target in filter(None, targets):
        same = (
            target.samefile(x) if target.exists() and x.exists() else target.resolve() == x.resolve()
            for x in taken
        )
        if any(same):
            raise InputError(
                _("{file} would replace another file of this command. Choose another name.", file=target.name)
            )
        if target.suffix.lower() != ".xlsx":
            raise InputError(_("{file} must end in .xlsx.", file=target.name))
        taken.append(target)
