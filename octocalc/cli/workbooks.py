"""`octocalc demo`, `new` and `run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from octocalc.cli.options import lang_option
from octocalc.cli.startup import prepare_to_calculate
from octocalc.cli.targets import as_xlsx, refuse_existing, require_same_suffix
from octocalc.messages import InputError, _, is_note, translate
from octocalc.tables.formats.files import read_bytes, write_whole

if TYPE_CHECKING:
    from octocalc.recalc.recalculate import Recalculated

_PATH = click.Path(path_type=Path)
_NAMED = 10  # cells, for one message


@click.command()
@click.argument("folder", metavar="[DIR]", type=_PATH, default="octocalc-demo")
@lang_option
def demo(folder: Path, lang: str) -> None:
    """Write each worked example, live and as values, and print its headlines."""
    from octocalc.recalc.recalculate import recalculate
    from octocalc.sheets.catalogue import examples, new_workbook

    failed = False
    for template in sorted(examples().values(), key=lambda template: template.name != "stock"):
        live = new_workbook(template.example, example=True, lang=lang)
        path = folder / f"{template.example}.xlsx"
        write_whole(path, live.data)
        write_whole(
            folder / f"{template.example}-values.xlsx", recalculate(live.data, path.name, values=True).data
        )
        click.echo(str(path))
        for line in [] if live.failures else template.headlines(live.results):
            click.echo(f"  {translate(line, lang)}")
        failed |= report_problems(live, lang)
    click.echo(
        _("The -values copies open anywhere. The others follow your edits, with the add-in.").say(lang)
    )
    raise SystemExit(int(failed))


@click.command()
@click.argument("template")
@click.argument("out", metavar="OUT.xlsx", type=_PATH)
@click.option("--example", is_flag=True, help="Fill it with the worked example.")
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@lang_option
def new(template: str, out: Path, example: bool, force: bool, lang: str) -> None:
    """Write a TEMPLATE: stock, assessment, landings, length, production, policy, fleet, advice or depletion."""
    from octocalc.sheets.catalogue import new_workbook

    out = as_xlsx(out)
    refuse_existing(out, force)
    write_whole(out, new_workbook(template, example, lang).data)
    click.echo(str(out))


@click.command()
@click.argument("book", type=_PATH)
@click.option("-o", "--out", type=_PATH, help="Default: BOOK-recalculated, or BOOK-values.")
@click.option(
    "--values", is_flag=True, help="Replace OCTO_ formulas by their results, for readers with no add-in."
)
@click.option(
    "--all", "everything", is_flag=True, help="Also recalculate the formulas that no OCTO_ result feeds."
)
@lang_option
def run(book: Path, out: Path | None, values: bool, everything: bool, lang: str) -> None:
    """Recalculate BOOK with no spreadsheet program. BOOK itself changes only if OUT names it."""
    from octocalc.recalc.recalculate import recalculate

    prepare_to_calculate()
    data = read_bytes(book)
    out = out or book.with_stem(book.stem + ("-values" if values else "-recalculated"))
    require_same_suffix(out, book)
    result = recalculate(data, book.name, values, everything)
    if values and result.failures and out.exists() and out.samefile(book):
        report_problems(result, lang)
        raise InputError(
            _("{file} was left as it is, since its failed formulas would be lost.", file=book.name)
        )
    write_whole(out, result.data)
    click.echo(str(out))
    raise SystemExit(int(report_problems(result, lang)))


def report_problems(result: Recalculated, lang: str) -> bool:
    """Print each message once, with the first cells that gave it. Returns whether any formula failed."""
    for kind, problems in ((_("Failed"), result.failures), (_("Warning"), result.warnings)):
        cells: dict[str, list[str]] = {}
        for cell, text in problems:
            cells.setdefault(translate(text, lang), []).append(cell)
        for text, found in cells.items():
            where = ", ".join(([] if is_note(text) else [kind.say(lang)]) + found[:_NAMED])
            where += f" (+{len(found) - _NAMED})" if len(found) > _NAMED else ""
            click.echo(_("{cell}: {problem}", cell=where, problem=text).say(lang), err=True)
    return bool(result.failures)
