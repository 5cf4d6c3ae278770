"""The `octocalc` command. Exit status: 0 done, 1 a failed formula or an audit error, 2 unusable input."""

import gc
import importlib
import io
import sys
from typing import Any

import click

from octocalc import __version__
from octocalc.messages import InputError, OctocalcError, translate
from octocalc.progress import show_progress

# Each command is imported only when it is used, to keep start-up short.
_MODULES = {
    "demo": "workbooks",
    "new": "workbooks",
    "run": "workbooks",
    "call": "call",
    "audit": "audit",
    "export": "audit",
    "addin": "addin",
    "doctor": "addin",
    "workshop": "workshop",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        return getattr(importlib.import_module(f"octocalc.cli.{_MODULES[cmd_name]}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        french = "--lang=fr" in ctx.args or ("--lang", "fr") in zip(ctx.args, ctx.args[1:], strict=False)
        try:
            with show_progress():
                return super().invoke(ctx)
        except OctocalcError as error:
            click.echo(translate(error.text, "fr" if french else "en"), err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="octocalc")
def cli() -> None:
    """Stock assessment of short-lived species, in spreadsheets."""


def main() -> None:
    gc.set_threshold(50_000)  # a large table is a million small lists, and no garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="octocalc")
