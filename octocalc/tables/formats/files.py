"""Reading files with a plain message where they cannot be used, and writing them whole or not at all."""

import contextlib
import errno
import io
import os
import secrets
import zipfile
from pathlib import Path

from octocalc.messages import InputError, _

MAX_BYTES = 200 * 1024 * 1024
_COMPOUND = b"\xd0\xcf\x11\xe0"  # .xls, and the wrapper of an encrypted .xlsx


def read_bytes(path: Path) -> bytes:
    """The file's content, within the size limit."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(_("{file} is larger than 200 MB unzipped, which is the limit.", file=path.name))
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(_("{file} was not found. Check its name and folder.", file=str(path))) from None
    except OSError as error:
        raise InputError(
            _(
                "{file} cannot be read ({reason}). If it is open in another program, close it.",
                file=str(path),
                reason=error.strerror,
            )
        ) from None


def damaged(name: str) -> InputError:
    return InputError(
        _(
            "{file} is damaged, or is not a workbook. Open it in your spreadsheet and save a new copy.",
            file=name,
        )
    )


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _COMPOUND))


def check_workbook(data: bytes, name: str) -> str:
    """Refuse an encrypted, damaged or oversized workbook; return its kind: xlsx, xlsb, xls or ods."""
    encrypted = InputError(_("{file} is encrypted. Save a copy with no password, and use that.", file=name))
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise encrypted
        return "xls"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            names = {part.filename for part in parts}
            if sum(part.file_size for part in parts) > MAX_BYTES:
                raise InputError(_("{file} is larger than 200 MB unzipped, which is the limit.", file=name))
            manifest = "META-INF/manifest.xml"
            if any(part.flag_bits & 1 for part in parts) or (
                manifest in names and b"encryption-data" in archive.read(manifest)
            ):
                raise encrypted
            if archive.testzip() is not None:
                raise damaged(name)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile and its decompressors raise many kinds on a damaged file
        raise damaged(name) from None
    if "content.xml" in names:
        return "ods"
    if "[Content_Types].xml" not in names:
        raise damaged(name)
    return "xlsb" if "xl/workbook.bin" in names else "xlsx"


def write_whole(path: Path, data: bytes) -> None:
    """Replace the file in one step. One that is read-only, or that a spreadsheet has open, is left alone."""
    path = path.resolve()
    # Not by tempfile, which on Windows retries almost for ever in a folder that it may not write to.
    temporary = path.with_name(f".octocalc-{secrets.token_hex(8)}")
    written = False
    try:
        mode = _mode_to_keep(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if mode is not None:
            temporary.chmod(mode)
        written = True
        temporary.replace(path)
    except OSError as error:
        raise InputError(_unwritable(path, error, written)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _mode_to_keep(path: Path) -> int | None:
    """The permissions of the file to be replaced, if there is one and it may be."""
    if not path.exists():
        return None
    if not path.is_file():
        raise InputError(_("{file} is a folder or a device. Give the name of a file.", file=str(path)))
    for lock in (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            raise InputError(
                _(
                    "{file} is open in another program. Close it, or write to another name. "
                    "If it is not open, delete the leftover file {lock} beside it.",
                    file=path.name,
                    lock=lock,
                )
            )
    mode = path.stat().st_mode & 0o777
    if not mode & 0o222 or not os.access(path, os.W_OK):
        raise InputError(
            _(
                "{file} is read-only, and was left as it is. Write to another name, or allow changes.",
                file=str(path),
            )
        )
    return mode


def _unwritable(path: Path, error: OSError, written: bool) -> str:
    """Why a write failed. If the new file was `written`, it is the old one that would not give way."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return _("{file} cannot be written: the disk is full. Free some space.", file=str(path))
    if written:
        return _(
            "{file} cannot be written ({reason}). If it is open in another program, close it.",
            file=str(path),
            reason=error.strerror,
        )
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return _("{file} cannot be written: its folder is read-only for you. Choose another.", file=str(path))
    return _("{file} cannot be written ({reason}).", file=str(path), reason=error.strerror)
