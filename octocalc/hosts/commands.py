"""The menu's commands that work on files. A host asks for the files, calls `run`, and shows the reply."""

import html
import itertools
import json
import subprocess
import sys
import tempfile
import webbrowser
from dataclasses import dataclass, replace
from pathlib import Path

from octocalc import __version__
from octocalc.messages import InputError, OctocalcError, _, joined, translate
from octocalc.registry import Function, functions
from octocalc.tables.formats.files import read_bytes, write_whole

NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


@dataclass(frozen=True)
class Reply:
    """Something to tell the user, and a workbook or a Word document to open; each may be empty."""

    message: str = ""
    workbook: str = ""
    document: str = ""


def run(command: str, lang: str, source: str = "", target: str = "") -> Reply:
    """Carry out a command of menu.py. `source` is the open workbook's file, or a snapshot of it.

    `target` is the file to write. With none, an audit's copy goes beside `source`.
    """
    verb, *words = command.split(".")
    try:
        if verb in ("new", "example"):
            reply = _new(words[0], verb == "example", words[1], Path(target))
        elif verb == "values":
            reply = _values(Path(source), Path(target))
        elif verb == "audit":
            reply = _audit(Path(source), target, lang)
        elif verb == "report":
            reply = _report(Path(source), Path(target), words[0])
        elif verb == "next":
            reply = _next_year(Path(source), Path(target), lang)
        else:
            reply = _help(lang)
    except OctocalcError as error:
        reply = Reply(error.text)
    return replace(reply, message=translate(reply.message, lang))


def _with_suffix(target: Path, suffix: str) -> Path:
    """The user has agreed to replace `target`, but no other file."""
    if target.suffix.lower() == suffix:
        return target
    target = target.with_name(target.name + suffix)
    if target.exists():
        raise InputError(_("{file} exists already. Choose another name.", file=target.name))
    return target


def _new(template: str, example: bool, lang: str, target: Path) -> Reply:
    from octocalc.sheets.catalogue import new_workbook

    target = _with_suffix(target, ".xlsx")
    write_whole(target, new_workbook(template, example, lang).data)
    return Reply(workbook=str(target))


def _values(snapshot: Path, target: Path) -> Reply:
    from octocalc.recalc.recalculate import recalculate

    result = recalculate(read_bytes(snapshot), snapshot.name, values=True)
    target = _with_suffix(target, snapshot.suffix.lower())
    write_whole(target, result.data)
    saved = _("Saved {file}. It opens anywhere, and its results do not follow edits.", file=str(target))
    failures = [
        _("It holds failed formulas, starting at {cell}: {problem}", cell=cell, problem=text)
        for cell, text in result.failures[:1]
    ]
    return Reply(joined([saved, *failures], "\n\n"))


def _command_line(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """In a process of its own, so that no workbook can stop the one that calculates."""
    return subprocess.run(
        [sys.executable, "-P", "-m", "octocalc", *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        creationflags=NO_WINDOW,
    )


def _audit(book: Path, target: str, lang: str) -> Reply:
    names = (f"{book.stem}-audit{f'-{n}' if n > 1 else ''}.xlsx" for n in itertools.count(1))
    beside = (path for name in names if not (path := book.with_name(name)).exists())
    out = _with_suffix(Path(target), ".xlsx") if target else next(beside)
    done = _command_line("audit", book, "-o", out, "--json", "--lang", lang)
    try:
        return Reply(json.loads(done.stdout)["summary"], str(out))
    except ValueError:
        return Reply(_("The audit could not be made. {reason}", reason=_complaint(done)))


def _report(book: Path, target: Path, lang: str) -> Reply:
    out = _with_suffix(target, ".docx")
    done = _command_line("report", book, "-o", out, "--lang", lang)
    if done.returncode:
        return Reply(_("The note could not be written. {reason}", reason=_complaint(done)))
    return Reply(_("The note is saved as {file}.", file=str(out)), document=str(out))


def _next_year(book: Path, target: Path, lang: str) -> Reply:
    out = _with_suffix(target, ".xlsx")
    done = _command_line("next-year", book, "-o", out, "--force", "--lang", lang)
    if done.returncode:
        return Reply(_("Next year's workbook could not be made. {reason}", reason=_complaint(done)))
    return Reply(done.stdout.strip().rpartition("\n")[2], str(out))


def _complaint(done: subprocess.CompletedProcess[str]) -> str:
    """The end of it, where a failure's cause comes after any warnings."""
    return done.stderr.strip()[-600:]


def _help(lang: str) -> Reply:
    page = Path(tempfile.mkdtemp(prefix="octocalc-")) / "help.html"
    write_whole(page, help_page(lang).encode())
    return (
        Reply() if webbrowser.open(page.as_uri()) else Reply(_("Open {file} in a browser.", file=str(page)))
    )


def help_page(lang: str) -> str:
    """How to use the add-in, and every function, on a page that needs no network."""

    def said(text: str) -> str:
        return html.escape(translate(text, lang))

    def section(function: Function) -> str:
        shown = (a.name if a.required else f"[{a.name}]" for a in function.arguments)
        rows = "".join(f"<tr><th>{a.name}</th><td>{said(a.help)}</td></tr>" for a in function.arguments)
        heading = f'<h2 id="{function.name}">{function.name}({", ".join(shown)})</h2>'
        return f"{heading}<p>{said(function.summary)}</p><table>{rows}</table>"

    steps = (
        _("Start from Open example or New template in the octocalc menu, or type =OCTO_ in any workbook."),
        _("A result is a table. In LibreOffice and in Excel before 2021, confirm with Ctrl+Shift+Enter."),
        _("Choose Refresh after adding rows or columns, and when a workbook comes from another computer."),
        _("A formula that fails shows error values, with its message in the last cell of its first row."),
        _(
            """In LibreOffice, add &"" to a result's text before comparing it or looking it up, as in A5&""="msy"."""
        ),
        _("An argument in brackets may be left out, left blank or set to auto."),
    )
    links = " ".join(f'<a href="#{name}">{name}</a>' for name in functions())
    return (
        f'<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>octocalc</title><style>'
        "body{font-family:sans-serif;max-width:60em;margin:2em auto;line-height:1.4}h2{font-size:1.05em;"
        "margin-top:2em;color:#1F3A5F}th{text-align:left;vertical-align:top;padding-right:1em}a{margin-right:1em}"
        f"</style><h1>octocalc {__version__}</h1><ul>{''.join(f'<li>{said(step)}</li>' for step in steps)}</ul>"
        f"<p>{links}</p>{''.join(map(section, functions().values()))}</html>"
    )
