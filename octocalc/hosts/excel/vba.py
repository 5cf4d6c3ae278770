"""Writing VBA: the OCTO_ functions from the registry, and literals that any code page can hold."""

import re
import textwrap

from octocalc.registry import Function, functions

# The reserved identifiers of [MS-VBAL] 3.3.5.2, and the one name that a function's body needs.
_RESERVED = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec
    cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare
    defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim
    do doevents double each else elseif empty end endif enum eqv erase event exit false fix for friend function get
    global gosub goto if imp implements in input inputb int integer is lbound len lenb let like lineinput local lock
    long longlong longptr loop lset me mod new next not nothing null on open option optional or paramarray preserve
    print private pset public put raiseevent redim rem resume return rset scale seek select set sgn shared single
    spc static stop string sub tab then to true type typeof ubound unlock until variant wend while with withevents
    write xor octocalcresult
"""


def literal(text: str) -> str:
    """An expression for any text, in ASCII and over several lines if it is long."""
    pieces = []
    for plain, other in re.findall(r"([ -~]{1,200})|(.)", text, re.DOTALL):
        units = memoryview(other.encode("utf-16-le")).cast("H")
        pieces += ['"' + plain.replace('"', '""') + '"'] if plain else [f"ChrW({unit})" for unit in units]
    lines = [""]
    for piece in pieces or ['""']:
        if len(lines[-1]) + len(piece) > 800:  # a line ends at 1,023 characters
            lines.append("")
        lines[-1] += f" & {piece}" if lines[-1] else piece
    return " & _\n        ".join(lines)


def parameter(name: str) -> str:
    return f"{name}_" if name.lower() in _RESERVED.split() else name


def functions_module() -> str:
    return "' Generated from octocalc's registry.\nOption Explicit\n" + "".join(
        map(_wrapper, functions().values())
    )


def _wrapper(function: Function) -> str:
    """Every argument is optional to VBA, so that a missing one gets our message and not a bare #VALUE!."""
    names = [parameter(argument.name) for argument in function.arguments]
    declared = ", ".join(f"Optional {name}" for name in names)
    lines = (
        f"Public Function {function.name}({declared}) As Variant",
        f'    {function.name} = OctocalcResult("{function.name}", Array({", ".join(names)}))',
        "End Function",
    )
    wrapped = (textwrap.wrap(line, 110, subsequent_indent=" " * 8, break_long_words=False) for line in lines)
    return "\n" + "".join(" _\n".join(parts) + "\n" for parts in wrapped)
