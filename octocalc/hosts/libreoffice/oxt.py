"""Building octocalc.oxt, the LibreOffice extension, from the registry and addin/libreoffice."""

import hashlib
import json
from collections.abc import Iterable
from xml.sax.saxutils import escape

from octocalc import __version__
from octocalc.hosts.libreoffice.bridge import link_file
from octocalc.hosts.menu import TEXTS, Item, every_item, menu
from octocalc.hosts.parts import ADDIN, STAMP, filled, interpreter, source, stamp, zipped
from octocalc.messages import LANGUAGES, _, translate
from octocalc.registry import Function, functions

IDENTIFIER = "org.octocalc"
NO_BRIDGE = _(
    "LibreOffice cannot start its own Python, which octocalc needs. This happens when it is started from a "
    "terminal with another python3 first on PATH. Close it, and start it from the desktop's menu."
)
_LOCALES = {"en-US": "en", "fr": "fr"}
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_CALC = "com.sun.star.sheet.SpreadsheetDocument"
_MEDIA_TYPES = {
    "functions.idl": "uno-typelibrary;type=RDB",
    "octocalc.components": "uno-components",
    "octocalc/": "basic-library",
    "functions.xcu": "configuration-data",
    "menu.xcu": "configuration-data",
    "events.xcu": "configuration-data",
}


def build_oxt() -> bytes:
    settings = {
        **stamp(),
        "functions": list(functions()),
        "files": {item.command: item.file for item in every_item() if item.file},
        "texts": {lang: {key: text.say(lang) for key, text in TEXTS.items()} for lang in LANGUAGES},
    }
    modules = sorted((ADDIN / "libreoffice" / "octocalc_calc").glob("*.py"))
    return zipped(
        {
            "META-INF/manifest.xml": _manifest(),
            "description.xml": _description(),
            "about.txt": f"{interpreter()} ({build_id()})",
            "functions.idl": _idl(),
            "functions.xcu": _functions(),
            "menu.xcu": _menu(),
            "events.xcu": _events(),
            "octocalc.components": _components(),
            **_basic(),
            "component.py": source("libreoffice/component.py"),
            STAMP: json.dumps(settings),
            **{f"pythonpath/octocalc_calc/{path.name}": path.read_bytes() for path in modules},
        }
    )


def build_id() -> str:
    """Tells this Python's extension from any other, in the description that `unopkg list` prints."""
    return hashlib.sha256(json.dumps(stamp()).encode()).hexdigest()[:12]


def _manifest() -> str:
    entries = "".join(
        f'<m:file-entry m:full-path="{path}" m:media-type="application/vnd.sun.star.{kind}"/>'
        for path, kind in _MEDIA_TYPES.items()
    )
    return f'{_XML}<m:manifest xmlns:m="http://openoffice.org/2001/manifest">{entries}</m:manifest>'


def _description() -> str:
    name = _("octocalc: stock assessment functions")
    names = "".join(f'<name lang="{lang}">{escape(name.say(lang))}</name>' for lang in LANGUAGES)
    return (
        f'{_XML}<description xmlns="http://openoffice.org/extensions/description/2006" '
        'xmlns:xlink="http://www.w3.org/1999/xlink">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        f"<display-name>{names}</display-name>"
        '<extension-description><src xlink:href="about.txt" lang="en"/></extension-description></description>'
    )


def _components() -> str:
    """Listed here, they are registered without running Python. If that failed once, the menu would be lost."""
    names = (f"{IDENTIFIER}.{name}" for name in ("Functions", "Menu"))
    listed = "".join(f'<implementation name="{n}"><service name="{n}"/></implementation>' for n in names)
    return (
        f'{_XML}<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="component.py">{listed}</component></components>'
    )


def _basic() -> dict[str, str]:
    said = " & Chr(10) & Chr(10) & ".join(f'"{NO_BRIDGE.say(lang)}"' for lang in LANGUAGES)
    marks = {"no_bridge": said, "borrows": str(bool(link_file())), "bridge": link_file()}
    code = escape(filled(source("libreoffice/Menu.bas"), marks))
    library = (
        f'{_XML}<library:library xmlns:library="http://openoffice.org/2000/library" library:name="octocalc" '
        'library:readonly="true" library:passwordprotected="false">{}</library:library>'
    )
    return {
        "octocalc/script.xlb": library.format('<library:element library:name="Menu"/>'),
        "octocalc/dialog.xlb": library.format(""),
        "octocalc/Menu.xba": f'{_XML}<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="Menu" script:language="StarBasic">{code}</script:module>',
    }


def _idl() -> str:
    """Calc fills in the first parameter itself. The others are numbered, since IDL reserves many words."""
    methods = "".join(
        f"  sequence<sequence<any> > {name}([in] com::sun::star::beans::XPropertySet document"
        + "".join(f", [in] any a{i}" for i in range(len(function.arguments)))
        + ");\n"
        for name, function in functions().items()
    )
    known = "interface XPropertySet;"
    return (
        f"module com {{ module sun {{ module star {{ module beans {{ {known} }}; }}; }}; }};\n"
        f"module org {{ module octocalc {{ interface XFunctions {{\n{methods}}}; }}; }};\n"
    )


def _node(name: str, content: Iterable[str], new: bool = True) -> str:
    operation = ' oor:op="replace"' if new else ""
    return f'<node oor:name="{name}"{operation}>{"".join(content)}</node>\n'


def _value(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'


def _text(name: str, text: str) -> str:
    values = (
        f'<value xml:lang="{tag}">{escape(translate(text, lang))}</value>' for tag, lang in _LOCALES.items()
    )
    return f'<prop oor:name="{name}">{"".join(values)}</prop>'


def _configuration(name: str, content: str) -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:package="org.openoffice.Office" oor:name="{name}">\n{content}</oor:component-data>'
    )


def _functions() -> str:
    def described(function: Function) -> str:
        parameters = (
            _node(f"a{i}", [_text("DisplayName", argument.name), _text("Description", argument.help)])
            for i, argument in enumerate(function.arguments)
        )
        content = [
            _text("DisplayName", function.name),
            _text("Description", function.summary),
            _value("Category", "Add-In"),
            _text("CompatibilityName", function.name),  # its name in an .xlsx file
            _node("Parameters", parameters, new=False),
        ]
        return _node(function.name, content)

    listed = _node("AddInFunctions", map(described, functions().values()), new=False)
    return _configuration(
        "CalcAddIns", _node("AddInInfo", [_node(f"{IDENTIFIER}.Functions", [listed])], new=False)
    )


def _menu() -> str:
    def entry(name: str, item: Item) -> str:
        content = [_text("Title", item.label), _value("Context", _CALC)]
        if item.items:
            children = (entry(f"m{i:02}", child) for i, child in enumerate(item.items))  # sorted by name
            return _node(name, [*content, _node("Submenu", children, new=False)])
        url = f'macro:///octocalc.Menu.Click("{item.command}")'
        return _node(name, [*content, _value("URL", url), _value("Target", "_self")])

    bar = _node("OfficeMenuBar", [entry(IDENTIFIER, Item("", "octocalc", items=menu()))], new=False)
    return _configuration("Addons", _node("AddonUI", [bar], new=False))


def _events() -> str:
    """Have Menu.bas look at each workbook that is opened."""
    script = "vnd.sun.star.script:octocalc.Menu.Started?language=Basic&location=application"
    bindings = _node("Bindings", [_node("OnStartApp", [_value("BindingURL", script)])], new=False)
    return _configuration("Events", _node("ApplicationEvents", [bindings], new=False))
