"""The `octocalc` command. Exit status: 0 done, 1 a failed formula or an audit error, 2 unusable input.

A new command needs no line here: it is the click command NAME in the module cli/NAME.py.
"""

import errno
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from octocalc import __version__
from octocalc.cli.language import chosen, localised, speaking
from octocalc.messages import InputError, OctocalcError, _, translate
from octocalc.progress import show_progress

# The commands that share a module. Each is imported only when it is used, to keep start-up short.
_SHARING = {"demo": "workbooks", "new": "workbooks", "run": "workbooks", "export": "audit", "doctor": "addin"}
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def _modules() -> dict[str, str]:
    own = (module.name for module in pkgutil.iter_modules(sys.modules[__package__].__path__))
    return _SHARING | {name.replace("_", "-"): name for name in own}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in _modules() if self.get_command(ctx, name)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = _modules().get(cmd_name)
        names = vars(importlib.import_module(f"octocalc.cli.{module}")) if module else {}
        command = names.get(cmd_name.replace("-", "_"))
        return localised(command) if isinstance(command, click.Command) else None

    def main(self, args: Sequence[str] | None = None, *others: Any, **named: Any) -> Any:
        with speaking([str(word) for word in (sys.argv[1:] if args is None else args)]), show_progress():
            try:
                return click.Group.main(localised(self), args, *others, **named)
            except OctocalcError as error:
                text, status = error.text, 2 if isinstance(error, InputError) else 1
            except MemoryError:
                text = _(
                    "There is not enough memory for this. Close other programs, or keep only the sheets and rows "
                    "that are needed."
                )
                status = 2
            except OSError as error:
                if error.errno not in _NO_ROOM:
                    raise
                text, status = _("The output is incomplete: the disk is full, or the file too large."), 2
                with suppress(OSError):  # or Python would try the rest again as it exits
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            click.echo(translate(text, chosen()), err=True)
        raise SystemExit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="octocalc")
def cli() -> None:
    """Stock assessment of short-lived species, in spreadsheets."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its threads only spin
    gc.set_threshold(1_000_000)  # a large table is a million small lists, and no garbage
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.RawIOBase):
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw))  # unbuffered, a write cut short raises nothing
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        cli(prog_name="octocalc")
    finally:
        gc.freeze()  # nor is there any to look for on the way out
