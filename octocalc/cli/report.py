"""`octocalc report`."""

from pathlib import Path

import click

from octocalc.messages import LANGUAGES, InputError, _, translate
from octocalc.tables.formats.files import read_bytes, write_whole


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option(
    "-o", "--out", metavar="NOTE.docx", type=click.Path(path_type=Path), help="Default: BOOK-note.docx."
)
@click.option(
    "--lang", type=click.Choice(LANGUAGES), help="Language of the note. Default: that of the workbook."
)
def report(book: Path, out: Path | None, lang: str | None) -> None:
    """Write the advice note of a stock workbook, from freshly calculated results. BOOK does not change."""
    from octocalc.methods.stock.note.workbook import opened, speaking

    out = out or book.with_name(f"{book.stem}-note.docx")
    if out.suffix.lower() != ".docx":
        raise InputError(_("{file} must end in .docx: the note is a Word document.", file=out.name))
    results = opened(read_bytes(book), book.name)

    from octocalc.methods.stock.note.facts import gather
    from octocalc.methods.stock.note.note import written

    facts = gather(speaking(results, lang or results.lang))
    write_whole(out, written(facts))
    for text in facts.warnings:
        click.echo(translate(_("Warning: {text}", text=text), facts.lang), err=True)
    click.echo(str(out))
