"""`octocalc addin` and `doctor`."""

from collections.abc import Iterable
from pathlib import Path

import click

from octocalc.cli.options import lang_option
from octocalc.messages import translate

_FOLDER = click.Path(path_type=Path, file_okay=False)


@click.group()
def addin() -> None:
    """Build, install or remove the add-ins for Excel and LibreOffice."""


@addin.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
def build(folder: Path) -> None:
    """Write octocalc.xlam and octocalc.oxt, bound to this Python, and the files for xlwings Lite."""
    from octocalc.hosts import install

    for path in install.build(folder):
        click.echo(str(path))


@addin.command()
@lang_option
def install(lang: str) -> None:
    """Add octocalc to this user's Excel and LibreOffice. Needs no administrator rights."""
    from octocalc.hosts import install

    _report(install.install(), lang)


@addin.command()
@lang_option
def remove(lang: str) -> None:
    """Take octocalc out of Excel and LibreOffice. Workbooks keep their saved values."""
    from octocalc.hosts import install

    _report(install.remove(), lang)


@addin.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
@click.option(
    "--python",
    "versions",
    metavar="3.N",
    multiple=True,
    help="A Python version on the participants' computers; repeat for several. Default: this one.",
)
@lang_option
def bundle(folder: Path, versions: tuple[str, ...], lang: str) -> None:
    """Download all that the Windows installer needs into DIR, for a USB stick."""
    from octocalc.hosts.excel.bundle import make_bundle

    click.echo(translate(make_bundle(folder, versions), lang))


@click.command()
@click.argument("book", required=False, type=click.Path(path_type=Path))
@lang_option
def doctor(book: Path | None, lang: str) -> None:
    """Check the installation, and BOOK's link to the add-in, and print the cure for each fault."""
    from octocalc.hosts.doctor import diagnosis

    _report(diagnosis(book), lang)


def _report(lines: Iterable[tuple[bool, str]], lang: str) -> None:
    failed = False
    for fine, text in lines:
        click.echo(f"{'ok' if fine else '!!'}  {translate(text, lang)}")
        failed |= not fine
    raise SystemExit(int(failed))
