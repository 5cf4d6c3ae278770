"""Small tables written on one line."""

from dataclasses import replace

from octocalc.messages import collect_warnings
from octocalc.tables.formats.delimited import read_delimited


def typed(text, name="table"):
    """A CSV file with | between its lines."""
    return replace(read_delimited(text.replace("|", "\n"), "f.csv"), name=name)


def heard(function, *arguments, **named):
    """A reader's result, and its warnings as one text."""
    with collect_warnings() as warnings:
        return function(*arguments, **named), " ".join(warnings)
