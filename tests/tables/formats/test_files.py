import errno
import os
from pathlib import Path

import pytest

from octocalc.messages import InputError
from octocalc.tables.formats.files import write_whole


@pytest.fixture
def old(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(b"old")
    return tmp_path / "book.xlsx"


def refused(path, expected):
    before = set(path.parent.iterdir())
    with pytest.raises(InputError, match=expected):
        write_whole(path, b"new")
    assert path.read_bytes() == b"old" and set(path.parent.iterdir()) == before


def test_a_file_is_replaced_and_keeps_its_permissions(old):
    old.chmod(0o640)
    mode = old.stat().st_mode
    write_whole(old, b"new")
    assert (old.read_bytes(), old.stat().st_mode, list(old.parent.iterdir())) == (b"new", mode, [old])


def test_read_only(old):
    old.chmod(0o444)
    refused(old, "is read-only")


def test_open_in_a_spreadsheet(old):
    old.with_name("~$book.xlsx").touch()
    refused(old, "open in another program")


@pytest.mark.parametrize(
    ("owner", "step", "code", "expected"),
    [
        (os, "fsync", errno.ENOSPC, "the disk is full"),
        (Path, "replace", errno.EACCES, "If it is open in another program"),  # Windows, with the file open
    ],
)
def test_a_failed_step_gives_its_cause_and_leaves_nothing(old, monkeypatch, owner, step, code, expected):
    def fail(*_arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(owner, step, fail)
    refused(old, expected)


def test_an_unwritable_folder_is_tried_once(old, monkeypatch):
    tries, real = [], Path.open

    def opened(path, mode="r", *arguments, **named):
        if "x" not in mode:
            return real(path, mode, *arguments, **named)
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", opened)
    refused(old, "its folder is read-only")
    assert len(tries) == 1
