"""A real LibreOffice window on a screen of its own, worked with mouse and keys.

Every change is made by xdotool. LibreOffice's API only looks: at where the controls are, and what the cells hold.
"""

import contextlib
import os
import subprocess
import time
from functools import partial

from octocalc.hosts.menu import menu
from octocalc.messages import translate
from tests.hosts.libreoffice.calc import PATIENCE, Calc
from tests.hosts.screen import SIZE, screen

_YES = {"en": "Yes", "fr": "Oui"}
_SEPARATORS = {
    "en": ("Separated by", "Tab", "Comma", "Semicolon", "Space", "Other"),
    "fr": ("Séparé par", "Tabulation", "Virgule", "Point-virgule", "Espace", "Autre"),
}
_LOCALES = {"en": "en-US", "fr": "fr"}
_SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Linguistic/General"><prop oor:name="UILocale"><value>{0}</value></prop></item>
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale"><value>{1}</value></prop></item>
<item oor:path="/org.openoffice.Setup/Product"><prop oor:name="ooSetupLastVersion"><value>99.9</value></prop></item>
<item oor:path="/org.openoffice.Office.Common/Misc"><prop oor:name="ShowTipOfTheDay"><value>false</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Input"><prop oor:name="ReplaceCellsWarning"><value>false</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Input"><prop oor:name="AutoInput"><value>false</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Dialogs/ClipboardTextImport">
<prop oor:name="DetectSpecialNumbers"><value>false</value></prop></item>
<item oor:path="/org.openoffice.Setup/Office/Factories/*['com.sun.star.sheet.SpreadsheetDocument']">
<prop oor:name="ooSetupFactoryWindowAttributes"><value>1,20,1398,870;1;</value></prop></item>
</oor:items>"""


class Window(Calc):
    """It starts on an empty workbook, in `lang`'s menus and numbers. `install` must have been given `folder`.

    Calc's methods that read (`read`, `text`, `address`, `documents`) see the workbook that is in front.
    """

    def __init__(self, folder, lang="en", variables=None):
        self.lang, self._helpers = lang, contextlib.ExitStack()
        settings = folder / "profile/user/registrymodifications.xcu"
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(_SETTINGS.format(_LOCALES[lang], {"en": "en-GB", "fr": "fr-FR"}[lang]))
        self._screen = {"LC_ALL": "C.UTF-8"}
        try:
            self._screen["DISPLAY"] = self._helpers.enter_context(screen(folder))
            ready = self._start("openbox", "--sm-disable", "--startup", "echo", stdout=subprocess.PIPE)
            assert ready.stdout.readline(), "the window manager did not start"
            super().__init__(folder, (), self._screen | {"SAL_USE_VCLPLUGIN": "gen"} | (variables or {}))
            self._helpers.callback(super().__exit__)
            self.open()
            self._menu()
        except BaseException:
            self._helpers.close()
            raise

    def __exit__(self, *_error):
        self._helpers.close()

    def quit(self):
        """Asked through the API, it would wait behind any dialog that a failed test has left open."""
        self.process.terminate()

    def _start(self, *command, **streams):
        process = subprocess.Popen(
            list(map(str, command)),
            env=os.environ | self._screen,
            **{"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            | streams,
        )
        self._helpers.enter_context(process)
        self._helpers.callback(process.terminate)
        return process

    def _xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        subprocess.run(command, env=os.environ | self._screen, check=True, timeout=PATIENCE)

    def until(self, condition, what="the condition", patience=PATIENCE):
        """The first true value of `condition()`. A failure leaves a picture of the screen."""
        deadline = time.monotonic() + patience
        while not (found := condition()):
            if time.monotonic() > deadline:
                shown = [widget["typed"] or widget["name"] for widget in self.widgets()]
                picture = self.screenshot(self.folder / "failure.png")
                raise AssertionError(f"waited in vain for {what}; {picture} shows {shown}")
            time.sleep(0.1)
        return found

    def screenshot(self, path):
        pixels = subprocess.check_output(["xwdtopnm", "-quiet", self.folder / "Xvfb_screen0"])
        path.write_bytes(subprocess.check_output(["pnmtopng", "-quiet"], input=pixels))
        return path

    def _find(self, roles, name=None, in_menu=False):
        found = [w for w in self.widgets(in_menu) if w["role"] in roles.split() and name in (None, w["name"])]
        return found[0] if found else None

    def click(self, widget):
        self._xdotool("mousemove", *widget["at"], "click", 1)

    def press(self, *keys):
        """Keys by xdotool's names, such as Return or ctrl+z."""
        self._xdotool("key", *keys)

    def type(self, text):
        """xdotool would redefine keys for other letters than ASCII, which is unreliable; those are pasted."""
        if text.isascii():
            self._xdotool("type", "--", text)
        else:
            self._copy(text)
            self.press("ctrl+v")

    def _menu(self):
        def in_reach():
            found = self._find("MENU", "octocalc")
            if found and not all(0 <= at < size for at, size in zip(found["at"], SIZE, strict=True)):
                self._xdotool("getactivewindow", "windowmove", 0, 0)  # a new window may land off the screen
                return None
            return found

        return self.until(in_reach, "the octocalc menu")

    def choose(self, command):
        """Click through the octocalc menu to a command of hosts/menu.py, such as refresh or new.stock.fr."""
        way = _way_to(command, menu())
        assert way, f"the menu has no {command}"
        steps = [("MENU" if item.items else "MENU_ITEM", translate(item.label, self.lang)) for item in way]
        self.click(self._menu())
        for role, label in steps:
            self.click(self.until(partial(self._find, role, label, True), f"the menu's {label}"))

    def dialog(self):
        """The title of the dialog in front, once there is one."""
        return self.until(lambda: self._find("DIALOG ALERT"), "a dialog")["name"]

    def _close(self, key):
        before = self.dialog()
        self.press(key)
        self.until(lambda: (w := self.widgets()) and before not in _dialogs(w), f"{before} to close")

    def cancel(self):
        self._close("Escape")

    def message(self):
        """The text of the message box, which is then closed."""
        title = self.until(lambda: self._find("ALERT"), "a message")["name"]
        texts = [w["name"] for w in self.widgets() if w["role"] in ("LABEL", "STATIC")]
        assert title == "octocalc", texts
        self._close("Return")
        return "\n".join(filter(None, texts))

    def save_as(self, path=None, replace=False):
        """Answer the file dialog, and return the name that it offered. With no path, cancel it."""
        assert self.dialog() != "octocalc", self.message()
        offered = self.until(self._field, "the name of the file")
        if path is None:
            self.cancel()
        else:
            self._fill(str(path))
            if replace:
                self.click(self.until(lambda: self._find("PUSH_BUTTON", _YES[self.lang]), "the question"))
            self.until(lambda: self._field() != str(path), "the file dialog to take it")
        return offered

    def _field(self):
        return "".join(widget["typed"] for widget in self.widgets())

    def _fill(self, text):
        self.press("ctrl+a")
        self.type(text)
        self.until(lambda: self._field() == text, f"{text} to be typed")
        self.press("Return")

    def opened(self, name):
        """Wait until the workbook of that file's name is in front."""

        def shown():
            assert not self._find("ALERT") or self.follow() == name, self.message()
            return self.follow() == name and self.widgets()

        self.until(shown, name)

    def go(self, where, down=0):
        """Select the first cell of a defined name or of Sheet!A1, or one `down` rows lower, by the Name Box."""
        address = self.corner(where, down)
        self.press("ctrl+shift+F5")
        self.until(self._field, "the Name Box")
        self._fill(address)
        self.until(lambda: self.selection() == address and not self._field(), f"the cursor in {address}")

    def put(self, where, value, down=0):
        """Type a value or a formula into one cell."""
        with self._editing(where, down):
            self.type(self._spelt(value))
            if str(value).isascii():
                self.press("Return")

    def paste(self, where, rows, down=0):
        """Paste a table, as from another program."""
        with self._editing(where, down):
            self._copy("".join("\t".join(map(self._spelt, row)) + "\n" for row in rows))
            self.press("ctrl+v")
            if len(rows) > 1:  # LibreOffice asks how to split text of several lines
                self._split_at_tabs()
                self._close("Return")

    def _split_at_tabs(self):
        """Left to detect the separator, LibreOffice may take the decimal mark."""
        self.dialog()
        for position, name in enumerate(_SEPARATORS[self.lang]):
            self._tick(name, position < 2)

    def _tick(self, name, wanted):
        def box():
            return self.until(lambda: self._find("RADIO_BUTTON CHECK_BOX", name), name)

        if box()["checked"] != wanted:
            self.click(box())
            self.until(lambda: box()["checked"] == wanted, f"{name} to change")

    @contextlib.contextmanager
    def _editing(self, where, down):
        self.go(where, down)
        before = self.edits()
        yield
        self.until(lambda: self.edits() > before, f"the edit of {where}")

    def _spelt(self, value):
        text = "" if value is None else str(value)
        return text.replace(".", ",") if isinstance(value, float) and self.lang == "fr" else text

    def _copy(self, text):
        clipboard = ["xclip", "-selection", "clipboard"]
        owner = self._start(*clipboard, "-quiet", stdin=subprocess.PIPE)
        with owner.stdin:
            owner.stdin.write(text.encode())
        look = partial(
            subprocess.run, [*clipboard, "-out"], env=os.environ | self._screen, capture_output=True
        )
        self.until(lambda: look(timeout=PATIENCE).stdout == text.encode(), "the clipboard")


def _dialogs(widgets):
    return [widget["name"] for widget in widgets if widget["role"] in ("DIALOG", "ALERT")]


def _way_to(command, items):
    for item in items:
        if item.command == command:
            return [item]
        if rest := _way_to(command, item.items):
            return [item, *rest]
    return []
