"""`octocalc next-year`."""

from pathlib import Path

import click

from octocalc.cli.options import lang_option
from octocalc.cli.targets import refuse_existing, require_same_suffix
from octocalc.messages import _
from octocalc.tables.formats.files import read_bytes, write_whole


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Default: BOOK-next.")
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@lang_option
def next_year(book: Path, out: Path | None, force: bool, lang: str) -> None:
    """Copy a stock workbook with its advice kept in History, to add next year's data to."""
    from octocalc.methods.stock.note.next_year import with_advice_kept

    data = read_bytes(book)
    out = out or book.with_stem(f"{book.stem}-next")
    require_same_suffix(out, book)
    refuse_existing(out, force)
    write_whole(out, with_advice_kept(data, book.name))
    click.echo(str(out))
    done = _(
        "The advice is kept on History. Add the new data to this copy, and give the new date on Settings."
    )
    click.echo(done.say(lang))
