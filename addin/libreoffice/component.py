"""The extension's entry point. This folder runs in LibreOffice's own Python, with the standard library alone."""

import json
from pathlib import Path

import unohelper
from octocalc_calc import functions, menu, worker

_settings = json.loads(Path(__file__).with_name("octocalc.json").read_text(encoding="utf-8"))
_worker = worker.Worker(_settings["python"])

g_ImplementationHelper = unohelper.ImplementationHelper()
for _service, _make in (
    ("org.octocalc.Functions", lambda context: functions.create(context, _settings, _worker)),
    ("org.octocalc.Menu", lambda context: menu.Menu(context, _settings, _worker)),
):
    g_ImplementationHelper.addImplementation(_make, _service, (_service,))
