"""The libraries that octocalc needs. It imports none of the large ones, so that it can report them missing."""

from collections.abc import Iterator
from importlib.metadata import PackageNotFoundError, requires, version

from packaging.requirements import Requirement

from octocalc.messages import _


def requirements() -> list[Requirement]:
    """What octocalc needs to run, without the extras for tests."""
    listed = map(Requirement, requires("octocalc") or ())
    return [needed for needed in listed if not needed.marker or needed.marker.evaluate({"extra": ""})]


def faults() -> Iterator[str]:
    for needed in requirements():
        try:
            found = version(needed.name)
        except PackageNotFoundError:
            yield _("The library {name} is missing. Run the installer again.", name=needed.name)
            continue
        if not needed.specifier.contains(found, prereleases=True):
            yield _(
                "{name} is at version {version}, and octocalc needs {needed}. Run the installer again.",
                name=needed.name,
                version=found,
                needed=str(needed.specifier),
            )
