"""Building, installing and removing the add-ins of both programs. One that fails does not stop the other."""

from collections.abc import Callable, Iterator
from pathlib import Path

from octocalc.hosts.excel import installation as excel
from octocalc.hosts.excel.xlam import build_xlam
from octocalc.hosts.libreoffice import installation as libreoffice
from octocalc.hosts.libreoffice.oxt import build_oxt
from octocalc.hosts.lite.files import lite_files
from octocalc.hosts.parts import interpreter
from octocalc.messages import InputError, OctocalcError, _, joined
from octocalc.tables.formats.files import write_whole

Line = tuple[bool, str]  # whether all is well, and what to tell the user
_NO_LIBREOFFICE = _("LibreOffice is not on this computer, so there is no LibreOffice extension here.")


def build(folder: Path) -> list[Path]:
    if refusal := excel.store_python():
        raise InputError(refusal)
    files = {"octocalc.xlam": build_xlam(), "octocalc.oxt": build_oxt()}
    files |= {f"lite/{name}": data for name, data in lite_files().items()}
    for name, data in files.items():
        write_whole(folder / name, data)
    return [folder / name for name in files]


def install() -> Iterator[Line]:
    if refusal := excel.store_python():
        yield False, refusal
        return
    office = libreoffice.program_folder()
    yield _tried(_install_in_excel) if excel.program() else (True, excel.ABSENT)
    yield _tried(lambda: _install_in_libreoffice(office)) if office else (True, _NO_LIBREOFFICE)
    if not (excel.program() or office):
        yield False, _("Nothing was installed. `octocalc run` recalculates a workbook with neither program.")


def remove() -> Iterator[Line]:
    office = libreoffice.program_folder()
    in_excel = excel.program() or excel.addin_path().exists()
    yield _tried(lambda: _removed("Excel", excel.remove())) if in_excel else (True, excel.ABSENT)
    yield (
        _tried(lambda: _removed("LibreOffice", libreoffice.remove(office)))
        if office
        else (True, _NO_LIBREOFFICE)
    )


def _tried(step: Callable[[], str]) -> Line:
    try:
        return True, step()
    except OctocalcError as error:
        return False, error.text


def _install_in_excel() -> str:
    excel.install()
    return _(
        "Installed in Excel: {file}. Start Excel, and look for the octocalc tab.",
        file=str(excel.addin_path()),
    )


def _install_in_libreoffice(office: Path) -> str:
    libreoffice.install(office)
    done = _("Installed in LibreOffice. Start Calc again, and look for the octocalc menu.")
    everyone = _(
        "As you are root, it is installed for every user of this computer, and each must be able to run {python}.",
        python=interpreter(),
    )
    return joined([done, *[everyone] * libreoffice.machine_wide()])


def _removed(program: str, found: bool) -> str:
    if found:
        return _("Removed from {program}.", program=program)
    return _("octocalc was not installed in {program}.", program=program)
