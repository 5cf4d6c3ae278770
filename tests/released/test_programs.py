"""A program written against a release keeps working: its functions, commands and imports."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.released import surface

RELEASED = json.loads(Path(__file__).with_name("3dffd8a.json").read_text(encoding="utf-8"))


def test_worksheet_functions_keep_their_arguments_in_order():
    today = surface.worksheet_functions()
    for function, released in RELEASED["functions"].items():
        arguments = today[function]
        for (name, kind, required, default, choices), now in zip(
            released, arguments[: len(released)], strict=True
        ):
            assert now[0] == name and now[2] <= required, (function, name)
            assert now[1] == kind or now[1] == "table", (function, name)
            assert required or now[3] == default, (function, name)
            assert set(choices) <= set(now[4]), (function, name)
        assert not any(now[2] for now in arguments[len(released) :]), function


def test_commands_keep_their_arguments_and_flags():
    today = surface.commands()
    for command, released in RELEASED["commands"].items():
        flags = {flag: now for now in today[command] for flag in now[1]}
        for kind, names, required, choices in released:
            for now in (flags[name] for name in names):
                assert now[0] == kind and now[2] <= required and set(choices) <= set(now[3]), (command, names)
        positional = [[p[1] for p in side if p[0] == "argument"] for side in (released, today[command])]
        assert positional[1][: len(positional[0])] == positional[0], command
        assert not any(now[2] and now[1] not in [p[1] for p in released] for now in today[command]), command


def test_old_module_paths_give_their_functions_and_classes():
    broken = []
    for path, names in RELEASED["modules"].items():
        module = importlib.import_module(path)
        for name, released in names.items():
            thing, before = getattr(module, name, None), released.split()
            now = surface.parameters(thing) if callable(thing) else None
            kept = now is not None and len(now) >= len(before)
            if not kept or any(new not in (old, f"{old}?") for old, new in zip(before, now, strict=False)):
                broken.append(f"{path}.{name}({released}) is now {now}")
            elif not all(new.endswith("?") for new in now[len(before) :]):
                broken.append(f"{path}.{name} has a new required parameter: {now}")
    assert not broken, "\n".join(broken)


def test_released_classes_keep_their_methods():
    lost = []
    for path, names in RELEASED["methods"].items():
        module, name = path.rsplit(".", 1)
        released = getattr(importlib.import_module(module), name)
        lost += [f"{path}.{method}" for method in names.split() if not hasattr(released, method)]
    assert RELEASED["methods"] and lost == []


def test_an_old_path_is_the_same_module():
    from octocalc.models import vpa as old

    from octocalc.methods.assessment.model import vpa

    assert old is vpa
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("octocalc.models.no_such_model")


def test_an_extension_installed_before_the_upgrade_still_starts_its_worker():
    command = [sys.executable, "-m", "octocalc.hosts.worker"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:
        print(json.dumps({"do": "no such request"}), file=worker.stdin, flush=True)
        assert "no such request" in json.loads(worker.stdout.readline())["crash"]
