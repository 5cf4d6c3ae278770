"""The name of the file that a command is to write."""

from pathlib import Path

from octocalc.messages import InputError, _


def as_xlsx(out: Path) -> Path:
    return out if out.suffix.lower() == ".xlsx" else out.with_name(out.name + ".xlsx")


def require_same_suffix(out: Path, book: Path) -> None:
    if out.suffix.lower() != book.suffix.lower():
        raise InputError(
            _("{file} must end in {suffix}, like the workbook.", file=out.name, suffix=book.suffix)
        )


def refuse_existing(out: Path, force: bool) -> None:
    if out.exists() and not force:
        raise InputError(_("{file} exists already. Choose another name, or add --force.", file=str(out)))
