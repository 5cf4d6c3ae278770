"""The templates by name, and building them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from octocalc.messages import InputError
from octocalc.recalc.recalculate import Recalculated, recalculate
from octocalc.registry.subjects import modules_of
from octocalc.sheets.book import Book
from octocalc.tables.grid import Table
from octocalc.tables.words import unknown


@dataclass(frozen=True)
class Template:
    """A subject's template declares one as TEMPLATE. `headlines` turns its named results into a few lines.

    Each of `more` is the same template with another example. The one that `leads` is offered first.
    """

    name: str
    example: str
    build: Callable[[Book], None]
    headlines: Callable[[Mapping[str, Table]], list[str]]
    more: tuple["Template", ...] = ()
    leads: bool = False


@cache
def templates() -> dict[str, Template]:
    found = (module.TEMPLATE for module in modules_of("template") if hasattr(module, "TEMPLATE"))
    return {template.name: template for template in sorted(found, key=lambda template: not template.leads)}


def examples() -> dict[str, Template]:
    """By the example's own name."""
    return {one.example: one for template in templates().values() for one in (template, *template.more)}


def new_workbook(
    name: str, example: bool = False, lang: str = "en", inputs: Mapping[str, Any] | None = None
) -> Recalculated:
    """A calculated template. An example's own name asks for it filled. `inputs` replaces inputs by name."""
    by_example = examples()
    template = templates().get(name.lower()) or by_example.get(name.lower())
    if template is None:
        raise InputError(unknown(name, [*templates(), *by_example]))
    book = Book(lang, example or name.lower() in by_example, inputs)
    template.build(book)
    return recalculate(book.close(), name)
