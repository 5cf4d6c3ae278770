"""The committed files that code makes. `python -m tests.rebuild` rewrites them."""

from collections import defaultdict

from octocalc.registry import functions
from octocalc.sheets.catalogue import templates
from tests.support import ROOT, built, values_copy

_FOLDERS = {"en": "", "fr": "fr/"}
_INTRODUCTION = """# Functions

Made from the functions' declarations by `python -m tests.rebuild`. `octocalc call --lang fr` lists them in French.

An argument in brackets is optional: leave it out, or give `auto`, for its default. Every function also takes a last
argument, `lang` (`en` or `fr`), for its labels and messages. [Input](input.md) describes the tables.
"""


def function_reference():
    topics = defaultdict(list)
    for function in functions().values():
        topics[function.name[len("OCTO_")]].append(f"[{function.name}](#{function.name.lower()})")
    lines = [_INTRODUCTION, *(f"- {', '.join(links)}" for links in topics.values())]
    for function in functions().values():
        lines += [
            f"\n## {function.name}\n\n{function.summary}\n",
            "| argument | meaning | default |",
            "|---|---|---|",
        ]
        for argument in function.arguments:
            if argument.name != "lang":
                name = f"`{argument.name}`" if argument.required else f"[`{argument.name}`]"
                lines.append(
                    f"| {name} | {argument.help.replace('|', '&#124;')} | {_shown(argument.default)} |"
                )
    return "\n".join(lines) + "\n"


def _shown(default):
    if isinstance(default, bool):
        return "yes" if default else "no"
    return "" if default is None else f"{default:g}" if isinstance(default, float) else default


def workbooks(name):
    """One template's files, by their path in the repository."""
    files = {
        f"templates/{folder}{name}.xlsx": built(name, False, lang).data for lang, folder in _FOLDERS.items()
    }
    for example in (one.example for one in (templates()[name], *templates()[name].more)):
        files[f"workbooks/{example}.xlsx"] = built(example).data
        for lang, folder in _FOLDERS.items():
            files[f"workbooks/{folder}{example}-values.xlsx"] = values_copy(example, lang)
    return files


if __name__ == "__main__":
    (ROOT / "docs/functions.md").write_text(function_reference(), encoding="utf-8", newline="\n")
    for template in templates():
        for path, data in workbooks(template).items():
            (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
            (ROOT / path).write_bytes(data)
            print(path)
