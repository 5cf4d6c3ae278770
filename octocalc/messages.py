"""Text that users read: its translation, and the errors and warnings that carry it."""

from __future__ import annotations

import json
import numbers
import re
import string
import tomllib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "fr")
_UNSPACED = re.compile(r"(?<=\})(?=[:;] |%)")  # French has a space there, which `joined` knows nothing of


class Text(str):
    """English text that remembers its template, so that it can be said again in another language.

    Only a Text is ever translated: a user's own words are plain `str` and stay as they are.
    """

    template: str
    values: dict[str, Any]

    def say(self, lang: str) -> str:
        """This text in `lang`."""
        if lang == "en":
            return str.__str__(self)
        template = translation(self.template, lang)
        return _Formatter(lang).format(_UNSPACED.sub(" ", template), **self.values)


class _Formatter(string.Formatter):
    """Translates the texts among a template's values, and gives French numbers a decimal comma. 0 has no sign."""

    def __init__(self, lang: str) -> None:
        self.lang = lang

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(translate(value, self.lang), format_spec)
        if not isinstance(value, numbers.Real):
            return text
        if text[0] in "+-" and not text.strip("+-0.%"):
            text = text[1:]
        if self.lang == "en":
            return text
        return text.replace(",", "\u202f").replace(".", ",").replace("%", " %")


def _(template: str, /, **values: Any) -> Text:
    """Mark a literal for translation: `_("Age {age} is missing.", age=7)`."""
    plain = template.format(**values)
    text = Text(_Formatter("en").format(template, **values) if "-0" in plain or "+0" in plain else plain)
    text.template, text.values = template, values
    return text


NOTE = _("Note:")


def joined(parts: Iterable[str], separator: str = " ") -> Text:
    """Several texts as one, each still translatable."""
    values = {f"p{i}": part for i, part in enumerate(parts)}
    return _(separator.join(f"{{{key}}}" for key in values), **values)


def listed(names: Sequence[Any]) -> str:
    """The first few of the user's own labels, for a message."""
    return ", ".join(map(str, names[:8])) + (f", … ({len(names)})" if len(names) > 8 else "")


def translate(value: Any, lang: str) -> Any:
    """A Text in `lang`; anything else unchanged."""
    return value.say(lang) if isinstance(value, Text) else value


def translation(template: str, lang: str) -> str:
    """One entry of the `catalogue`, or else the template. Only its line is parsed, since there are thousands."""
    line = _lines(lang).get(json.dumps(template, ensure_ascii=False)[:-1])
    return template if line is None else _entry(line)


@cache
def catalogue(lang: str) -> dict[str, str]:
    """English template to its translation, from the <lang>.toml of every folder."""
    return tomllib.loads("\n".join(_lines(lang).values()))


@cache
def _lines(lang: str) -> dict[str, str]:
    """The entries of those files, each a line "English" = "translation", by what stands before the second quote."""
    parts = sorted(Path(__file__).parent.rglob(f"{lang}.toml"))
    lines = (line for part in parts for line in part.read_text(encoding="utf-8").split("\n"))
    return {line.partition('" = "')[0]: line for line in lines if line.startswith('"')}


@cache
def _entry(line: str) -> str:
    return tomllib.loads(line).popitem()[1]


class OctocalcError(ValueError):
    """A failure whose message tells the user the cause and the cure."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.text = text


class InputError(OctocalcError):
    """The input cannot be used."""


class ModelError(OctocalcError):
    """The input was read, but the model has no answer for it."""


class OctocalcWarning(UserWarning):
    """A result was computed from something plausible but suspect."""


_collector: ContextVar[list[str] | None] = ContextVar("octocalc_warnings", default=None)


def warn(text: str) -> None:
    """Report a doubt: to the enclosing `collect_warnings`, or else as a Python warning."""
    collected = _collector.get()
    if collected is None:
        warnings.warn(text, OctocalcWarning, stacklevel=2)
    elif text not in collected:
        collected.append(text)


def note(text: str) -> None:
    """Report what a reader should know, but need not act on. Templates show it without amber."""
    warn(joined([NOTE, text]))


def is_note(text: str) -> bool:
    """Whether a warning, in any language, came from `note`."""
    return text.startswith(tuple(NOTE.say(lang) for lang in LANGUAGES))


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather what `warn` reports inside the block, each text once."""
    collected: list[str] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)
