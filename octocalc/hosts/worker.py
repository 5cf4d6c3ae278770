"""The process that calculates for LibreOffice, whose own Python has no numpy.

It reads a request from standard input and writes its reply to standard output, a line of JSON each, and opens no
socket. It ends as soon as the pipe closes. An area is [sheet, top, left, bottom, right]; an error value is
{"error": code}.
"""

import json
import os
import queue
import threading
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

from octocalc.hosts import calls, commands
from octocalc.messages import OctocalcError, _, translate
from octocalc.tables.files import read_bytes
from octocalc.tables.grid import CellError, Origin, Table
from octocalc.tables.references import Area

Json = dict[str, Any]


def call(name: str, values: list, origins: list, callers: list, date1904: bool, doubt: str) -> Json:
    """LibreOffice does not say which cell is calling, so `callers` lists each that may be: its array, or None.

    They are grouped by their arguments. One group is calling, and all of its formulas get this same answer.
    `doubt` names a blank cell that one of them passes as 0, where another passes a true 0.
    """
    groups = [[array and Area(*array) for array in group] for group in callers]
    arrays = [array for group in groups for array in group]
    lang = calls.language(name, values)
    narrowest = min(arrays, key=lambda array: array.width) if arrays and all(arrays) else None
    widest = narrowest and narrowest.sized(max(a.height for a in arrays), max(a.width for a in arrays))
    if doubt:
        text = _("{cell} is blank, and LibreOffice cannot tell it from 0 here. Enter a value, or auto.", cell=doubt)
        return {"cells": calls.failed(text.say(lang), widest)}
    outcome = calls.evaluate(name, values, [o and Origin(*o[:3], date1904=date1904) for o in origins])
    small = [[a for a in _whole(group) if a and calls.overflows(name, outcome, a)] for group in groups]
    if small and all(small):
        return {"cells": calls.too_small(outcome, small[0][0], lang), "too_small": True}
    cells: Table = calls.shown(outcome, widest)
    if outcome.error is not None and narrowest and narrowest.width > 1:
        cells[0][narrowest.width - 1] = outcome.error
    return {"cells": cells}


def _whole(group: list) -> list:
    """One cell shows only a header, which misleads nobody: it must not fail its full-sized twin."""
    return [array for array in group if not array or array.height * array.width > 1] or group


def refresh(snapshot: str, series: list, lang: str) -> Json:
    from octocalc.hosts.refresh import plan

    try:
        found = plan(read_bytes(Path(snapshot)), Path(snapshot).name)
    except OctocalcError as error:
        return {"message": translate(error.text, lang)}
    return {
        "arrays": [(astuple(old), astuple(new)) for old, new in found.arrays],
        "names": [(scope, name, astuple(area)) for scope, name, area in found.names],
        "series": [astuple(found.follow(Area(*area))) for area in series],
        "message": translate(found.report(), lang),
        "failed": bool(found.failures),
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
