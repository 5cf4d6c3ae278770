"""The files for xlwings Lite, which runs Python inside Mac and web Excel."""

from octocalc.hosts.parts import source
from octocalc.hosts.wheel import WHEEL, build_wheel
from octocalc.registry import Function, functions


def lite_files() -> dict[str, bytes]:
    script = source("lite/main.py.txt").replace("{{wheel}}", WHEEL) + "".join(
        map(_wrapper, functions().values())
    )
    return {
        "main.py": script.encode(),
        "requirements.txt": source("lite/requirements.txt").encode(),
        WHEEL: build_wheel(),
    }


def _wrapper(function: Function) -> str:
    """Without `ndim`, a row would be read as a column; without `err_to_str`, an error as a blank."""
    names = [argument.name for argument in function.arguments]
    lines = [
        "@func",
        *(f"@arg({a.name!r}, ndim=2, err_to_str=True, doc={str(a.help)!r})" for a in function.arguments),
        f"def {function.name}({', '.join(f'{name}=None' for name in names)}):",
        f"    {str(function.summary)!r}",
        f"    return calculate({function.name!r}, {', '.join(names)})",
    ]
    return "\n\n" + "".join(f"{line}\n" for line in lines)
