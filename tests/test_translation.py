"""Every text has its French, with the same placeholders."""

import ast
import string
import tomllib
from collections import Counter

from octocalc.messages import _, catalogue, joined, translate, translation
from tests.support import ROOT


def marked_texts():
    found = {}
    for path in [*(ROOT / "octocalc").rglob("*.py"), *(ROOT / "addin").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", "") == "_"
                and path.name != "messages.py"
            ):
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} marks no literal"
                found.setdefault(node.args[0].value, path.relative_to(ROOT).as_posix())
    return found


def fields(template):
    return {(name, spec) for _text, name, spec, _conversion in string.Formatter().parse(template) if name}


def test_every_marked_text_is_translated():
    assert {text: path for text, path in marked_texts().items() if text not in catalogue("fr")} == {}


def test_translations_keep_their_placeholders():
    assert [text for text, french in catalogue("fr").items() if fields(text) != fields(french)] == []


def test_each_text_is_translated_once():
    parts = [tomllib.loads(p.read_text(encoding="utf-8")) for p in (ROOT / "octocalc").rglob("fr.toml")]
    assert [
        text for text, count in Counter(text for part in parts for text in part).items() if count > 1
    ] == []


def test_every_entry_is_found_as_toml_reads_it():
    parts = [tomllib.loads(p.read_text(encoding="utf-8")) for p in (ROOT / "octocalc").rglob("fr.toml")]
    entries = {text: french for part in parts for text, french in part.items()}
    assert {text: translation(text, "fr") for text in entries} == entries == catalogue("fr")


def test_only_our_own_text_is_translated():
    assert translate(joined([_("year"), "year"], "/"), "fr") == "année/year"


if __name__ == "__main__":  # lists what is left to translate
    import json

    for text, path in marked_texts().items():
        if text not in catalogue("fr"):
            print(f"{json.dumps(text, ensure_ascii=False)} = # {path}")
