"""`octocalc carry`."""

from pathlib import Path

import click

from octocalc.cli.options import lang_option
from octocalc.cli.targets import as_xlsx, refuse_existing
from octocalc.cli.workbooks import report_problems
from octocalc.messages import InputError, _
from octocalc.tables.formats.files import read_bytes, write_whole


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Default: BOOK-stock.xlsx.")
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@lang_option
def carry(book: Path, out: Path | None, force: bool, lang: str) -> None:
    """Carry the inputs of an assessment, landings or advice BOOK into a new stock workbook."""
    from octocalc.methods.stock.template import carry as carrying

    data = read_bytes(book)
    out = as_xlsx(out or book.with_name(f"{book.stem}-stock.xlsx"))
    if out.exists() and out.samefile(book):
        raise InputError(_("{file} would lose its other sheets. Choose another name.", file=str(book)))
    refuse_existing(out, force)
    carried = carrying.carry(data, book.name, lang)
    write_whole(out, carried.book.data)
    click.echo(str(out))
    if carried.left:
        text = _(
            "Not carried, since the stock template has no use for them: {names}.",
            names=", ".join(carried.left),
        )
        click.echo(text.say(lang), err=True)
    click.echo(
        _("Name the stock on Settings, and check Hypotheses: the advice weighs them all.").say(lang), err=True
    )
    raise SystemExit(int(report_problems(carried.book, lang)))
