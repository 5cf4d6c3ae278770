"""`octocalc call`."""

import re

import click

from octocalc import registry
from octocalc.cli.language import chosen
from octocalc.cli.startup import prepare_to_calculate
from octocalc.messages import LANGUAGES, InputError, _, collect_warnings, is_note, translate
from octocalc.registry.cache import seen_once
from octocalc.tables.formats.delimited import to_csv
from octocalc.tables.formats.sources import read_source
from octocalc.tables.grid import Grid

_LIST = re.compile(r"[^;,\s]+(?:\s*[;,]\s*[^;,\s]+)+")


@click.command()
@click.argument("function", required=False)
@click.argument("arguments", metavar="[NAME=VALUE]...", nargs=-1)
@click.option("--lang", type=click.Choice(LANGUAGES), help="Language of labels and messages.")
def call(function: str | None, arguments: tuple[str, ...], lang: str | None) -> None:
    """Run one FUNCTION and print its result as CSV. With no arguments, list them.

    A value is a number, a word, a list such as 0.2;0.3;0.4, or @file.csv, @book.xlsx!Name or
    @book.xlsx!Sheet!A1:L9.
    """
    prepare_to_calculate()
    named = (argument.partition("=") for argument in arguments)
    own = next((value.lower() for name, _equals, value in named if name.lower() == "lang"), None)
    given = {"lang": Grid.of(chosen())} if lang or own is None else {}
    lang = own if own in LANGUAGES else chosen()
    if function is None:
        for declared in registry.functions().values():
            click.echo(f"{declared.name}: {translate(declared.summary, lang)}")
        return
    declared = registry.lookup(function)
    tables = {argument.name for argument in declared.arguments if argument.kind == "table"}
    if not arguments:
        lines = (
            f"  {a.name if a.required else f'[{a.name}]'}: {translate(a.help, lang)}"
            for a in declared.arguments
        )
        click.echo("\n".join([f"{declared.name}: {translate(declared.summary, lang)}", *lines]), err=True)
        raise SystemExit(2)
    doubts: list[str] = []
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not equals or name.lower() in given:
            raise InputError(_("'{text}': give each argument once, as name=value.", text=argument))
        with collect_warnings() as found:
            given[name.lower()] = seen_once(Grid.of(_grid(value, name.lower() in tables), name.lower()))
        doubts += [translate(text, lang) for text in found]
    outcome = registry.call(declared.name, **given)
    for text in (*doubts, *outcome.warnings):
        click.echo(text if is_note(text) else _("Warning: {text}", text=text).say(lang), err=True)
    if outcome.error is not None:
        click.echo(outcome.error, err=True)
        raise SystemExit(2 if outcome.bad_input else 1)
    click.echo(to_csv(outcome.cells), nl=False)


def _grid(value: str, is_table: bool) -> Grid:
    if value.startswith("@"):
        return read_source(value[1:])
    if is_table and value.lower().endswith((".csv", ".txt", ".xlsx", ".xls", ".ods")):
        raise InputError(_("To read a file, put @ before its name: @{file}", file=value))
    # One comma between digits is a decimal comma; any more, or a point beside it, make a list.
    listed = is_table and _LIST.fullmatch(value) and (";" in value or "." in value or value.count(",") > 1)
    cells = [part.strip() for part in value.split(";" if ";" in value else ",")] if listed else [value]
    return Grid.of([cells], decimal=".")
