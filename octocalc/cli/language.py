"""The language of a command line: that of its results, its messages and its help.

`--lang`, wherever it stands, comes first, and then the variable OCTOCALC_LANG. Failing both, the help follows the
system's language, but results stay English, so that a script gives the same on every computer.

A command needs no code for its help: its docstring and each `help=` are looked up in fr.toml, with line breaks
read as spaces. So are click's own words.
"""

import copy
import locale
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import click

from octocalc.messages import LANGUAGES, translation

LANG_HELP = "Language of sheets, messages and help. Default: OCTOCALC_LANG, or else en."
_asked: ContextVar[str | None] = ContextVar("octocalc_language", default=None)


def chosen() -> str:
    """The language of results and messages."""
    return _asked.get() or "en"


def _of_help() -> str:
    if asked := _asked.get():
        return asked
    system = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    with suppress(ValueError):
        system = system or locale.getlocale()[0] or ""  # French_Senegal, on Windows
    return system[:2].lower() if re.match(r"(?i)(fr|french)(\b|_)", system) else "en"


@contextmanager
def speaking(arguments: Sequence[str]) -> Iterator[None]:
    """Within the block, the language is the one that this command line asks for."""
    words = [part for argument in arguments for part in argument.split("=", 1)]
    given = [value for flag, value in zip(words, words[1:], strict=False) if flag == "--lang"]
    wishes = (*reversed(given), os.environ.get("OCTOCALC_LANG", "")[:2].lower())
    token = _asked.set(next((wish for wish in wishes if wish in LANGUAGES), None))
    # click asks gettext for its words, which would need compiled catalogues and a locale for the whole process.
    modules = [vars(module) for name, module in list(sys.modules.items()) if name.startswith("click.")]
    ours = {"_": _said, "ngettext": lambda one, many, count: _said(one if count == 1 else many)}
    replaced = [(names, name, names[name]) for names in modules for name in ours if name in names]
    for names, name, _original in replaced:
        names[name] = ours[name]
    try:
        yield
    finally:
        for names, name, original in replaced:
            names[name] = original
        _asked.reset(token)


def paragraphs(text: str) -> list[str]:
    """A help text as the catalogue has it."""
    return [" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text)]


def _said(text: str) -> str:
    lang = _of_help()
    return text if lang == "en" else translation(text, lang)


def localised(command: click.Command) -> click.Command:
    """A copy of the command that takes --lang, and has its help in the language of the moment."""
    command = copy.copy(command)
    command.params = list(map(copy.copy, command.params))
    if not any(parameter.name == "lang" for parameter in command.params):
        kind = click.Choice(LANGUAGES)
        command.params.append(click.Option(["--lang"], type=kind, expose_value=False, help=LANG_HELP))
    for owner in (command, *command.params):
        if isinstance(owner, click.Command | click.Option) and owner.help:
            owner.help = "\n\n".join(map(_said, paragraphs(owner.help)))
    if isinstance(command, click.Group):
        command.commands = {name: localised(inner) for name, inner in command.commands.items()}
    return command
