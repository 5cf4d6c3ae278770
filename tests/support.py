"""Helpers shared by the tests."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def shared(path):
    """A reference file kept beside the checkout; skips the test where it is absent."""
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is absent: third-party reference files are not in the repository")
    return SHARED / path
