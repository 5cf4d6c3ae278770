"""The process that calculates for LibreOffice, whose own Python has no numpy.

It reads a request from standard input and writes its reply to standard output, a line of JSON each, and opens no
socket. It ends as soon as the pipe closes. An area is [sheet, top, left, bottom, right]; an error value is
{"error": code}.
"""

import json
import os
import queue
import threading
from collections.abc import Sequence
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

from octocalc.hosts import calls, commands
from octocalc.messages import OctocalcError, Text, _, joined, translate
from octocalc.registry import Outcome
from octocalc.tables.formats.files import read_bytes
from octocalc.tables.grid import CellError, Origin
from octocalc.tables.references import Area

Json = dict[str, Any]


def call(
    name: str,
    values: list,
    origins: Sequence[list | None] = (),
    arrays: Sequence[list | None] = (),
    date1904: bool = False,
    blank: list | None = None,
    fetched: str = "",
) -> Json:
    """LibreOffice does not say which cell is calling, so the answer must be safe in each that may be.

    `arrays` has the area of each, or None for one that does not show the result. A 0 among the values may have
    been the `blank` cell, or a blank that the argument `fetched` picks out. A reply is `doubtful` where knowing
    the caller better might change it.
    """
    areas = [Area(*array) for array in arrays if array]
    lang = calls.language(name, values)
    room = None
    if areas and len(areas) == len(arrays):
        room = areas[0].sized(max(a.height for a in areas), max(a.width for a in areas))
    if blank or fetched:
        outcome = Outcome([], _zero_or_blank(blank, fetched).say(lang))
    else:
        outcome = calls.evaluate(
            name, values, [Origin(o[0], o[1], o[2], date1904=date1904) if o else None for o in origins]
        )
    small = [area for area in areas if calls.overflows(name, outcome, area)]
    if len(small) < len(arrays) and outcome.cells and isinstance(outcome.cells[0][0], str):
        # One cell shows only a header, which misleads nobody: it must not fail a formula like it.
        small = [area for area in small if area.height * area.width > 1]
    if small:
        cells = calls.too_small(outcome, small[0], lang)
        if len(small) < len(arrays):
            hint = _(
                "If this stays, LibreOffice is confusing two formulas: move their calculated arguments into cells."
            )
            cells[0] = [f"{cell} {hint.say(lang)}" if isinstance(cell, str) else cell for cell in cells[0]]
    else:
        cells = calls.failed(outcome.error, room) if outcome.error else calls.shown(outcome, room)
    message = next((cell for cell in cells[0] if isinstance(cell, str)), "") if small else outcome.error
    for area in areas if message else ():  # at the end of the first row, whichever is calling
        if 1 < area.width <= len(cells[0]):
            cells[0][area.width - 1] = message
    return {"cells": cells, "doubtful": bool(small or blank or fetched)}


def _zero_or_blank(blank: list | None, fetched: str) -> Text:
    if blank:
        area = Area(*blank)
        return _(
            "{cell} is blank, and LibreOffice cannot tell it from 0 here. Enter a value, or auto.",
            cell=f"{area.sheet}!{area.a1()}",
        )
    return _(
        "{argument} gives 0 or a blank, which LibreOffice cannot tell apart. Fill the cell, or add +0 if 0 is meant.",
        argument=fetched,
    )


def refresh(snapshot: str, series: list, lang: str) -> Json:
    from octocalc.hosts.refresh import plan

    try:
        found = plan(read_bytes(Path(snapshot)), Path(snapshot).name, dispute=True)
    except OctocalcError as error:
        return {"message": translate(error.text, lang)}
    doubt = _(
        "Do not trust {cells}: LibreOffice cannot compare or look up text that an OCTO_ function gave. "
        'Add &"" after that cell or range, as in A5&""="msy", or use Save values copy.',
        cells=", ".join(found.disputed[:5]),
    )
    return {
        "arrays": [(astuple(old), astuple(new)) for old, new in found.arrays],
        "names": [(scope, name, astuple(area)) for scope, name, area in found.names],
        "series": [astuple(found.follow(Area(*area))) for area in series],
        "message": translate(joined([found.report(), *[doubt] * bool(found.disputed)], "\n\n"), lang),
    }


def command(**request: str) -> Json:
    return asdict(commands.run(**request))


def answer(line: bytes) -> bytes:
    try:
        request = json.loads(line, object_hook=lambda o: CellError(o["error"]) if "error" in o else o)
        handler: Any = {"call": call, "refresh": refresh, "command": command}[request.pop("do")]
        reply = handler(**request)
    except Exception as error:  # the host is waiting, whatever happened
        reply = {"crash": repr(error)}
    return json.dumps(reply, default=lambda error: {"error": error.code}).encode() + b"\n"


def main() -> None:
    # The pipes get descriptors of their own, so that no library's print and no child process can touch them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        for line in requests:
            lines.put(line)
        os._exit(0)  # the host has gone, perhaps in the middle of a long calculation

    threading.Thread(target=listen, daemon=True).start()
    while True:
        replies.write(answer(lines.get()))
        replies.flush()


if __name__ == "__main__":
    main()
