"""The templates by name, and building them."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from octocalc.messages import InputError
from octocalc.tables.grid import Table
from octocalc.tables.words import unknown
from octocalc.workbook import templates as package
from octocalc.workbook.book import Book
from octocalc.workbook.recalculate import Recalculated, recalculate


@dataclass(frozen=True)
class Template:
    """A module in templates/ declares one as TEMPLATE. `headlines` turns its named results into a few lines."""

    name: str
    example: str
    build: Callable[[Book], None]
    headlines: Callable[[Mapping[str, Table]], list[str]]


@cache
def templates() -> dict[str, Template]:
    names = (module.name for module in pkgutil.iter_modules(package.__path__))
    modules = (importlib.import_module(f"{package.__name__}.{name}") for name in names)
    return {module.TEMPLATE.name: module.TEMPLATE for module in modules if hasattr(module, "TEMPLATE")}


def new_workbook(
    name: str, example: bool = False, lang: str = "en", inputs: Mapping[str, Any] | None = None
) -> Recalculated:
    """A calculated template. An example's own name asks for it filled. `inputs` replaces inputs by name."""
    by_example = {template.example: template for template in templates().values()}
    template = templates().get(name.lower()) or by_example.get(name.lower())
    if template is None:
        raise InputError(unknown(name, [*templates(), *by_example]))
    book = Book(lang, example or name.lower() in by_example, inputs)
    template.build(book)
    return recalculate(book.close(), name)
