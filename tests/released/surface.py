"""What a program can rest on: worksheet functions, commands, and the names and signatures of modules.

To record a release, run this file with that release's octocalc installed: `python surface.py > COMMIT.json`.
"""

import importlib
import inspect
import json
import pkgutil
from functools import cached_property
from types import FunctionType

import click
from octocalc.functions.registry import functions

import octocalc
from octocalc.cli.main import cli

NEEDS_WINDOWS = ("excel_udf", "excel_probe", "excel.udf", "excel.probe")


def worksheet_functions():
    return {
        name: [[a.name, a.kind, a.required, a.default, list(a.choices)] for a in function.arguments]
        for name, function in functions().items()
    }


def commands(group=cli, prefix=""):
    found = {}
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        found[prefix + name] = [
            [p.param_type_name, p.opts + p.secondary_opts, p.required, list(getattr(p.type, "choices", ()))]
            for p in command.params
        ]
        if isinstance(command, click.Group):
            found |= commands(command, f"{prefix}{name} ")
    return found


def parameters(thing):
    """The names of a function's or class's parameters, with ? after the optional ones."""
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:
        return []
    return [p.name + "?" * (p.default is not p.empty) for p in found if "VAR" not in p.kind.name]


def modules():
    found = {}
    for name in sorted(m.name for m in pkgutil.walk_packages(octocalc.__path__, "octocalc.")):
        if not name.endswith(("__main__", *NEEDS_WINDOWS)) and not name.startswith("octocalc.addin"):
            found[name] = {
                key: " ".join(parameters(thing))
                for key, thing in vars(importlib.import_module(name)).items()
                if not key.startswith("_") and callable(thing) and getattr(thing, "__module__", "") == name
            }
    return found


def methods():
    """The methods and properties that each class defines."""
    found = {}
    for path, names in modules().items():
        for name in names:
            if inspect.isclass(thing := getattr(importlib.import_module(path), name)):
                kinds = (FunctionType, property, cached_property, classmethod, staticmethod)
                own = [
                    key for key, value in vars(thing).items() if key[0] != "_" and isinstance(value, kinds)
                ]
                found |= {f"{path}.{name}": " ".join(own)} if own else {}
    return found


if __name__ == "__main__":
    parts = {
        "functions": worksheet_functions(),
        "commands": commands(),
        "modules": modules(),
        "methods": methods(),
    }
    lines = {
        part: ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for part, entries in parts.items()
    }
    print("{" + ",\n".join(f'"{part}": {{\n{text}\n}}' for part, text in lines.items()) + "}")
