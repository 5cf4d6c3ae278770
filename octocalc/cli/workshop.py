"""`octocalc workshop`."""

from pathlib import Path

import click

from octocalc.cli.options import lang_option
from octocalc.messages import InputError, _
from octocalc.tables.formats.files import write_whole


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Replace the kit's files if they exist.")
@lang_option
def workshop(folder: Path, force: bool, lang: str) -> None:
    """Write six exercises, their solutions and a guide."""
    from octocalc.workshop.kit import kit

    files = {folder / name: data for name, data in kit(lang).items()}
    for path, data in files.items():  # an exercise that differs may hold somebody's answers
        if not force and path.suffix == ".xlsx" and path.is_file() and path.read_bytes() != data:
            raise InputError(_("{file} exists already. Choose another name, or add --force.", file=str(path)))
    for path, data in files.items():
        write_whole(path, data)
        click.echo(str(path))
