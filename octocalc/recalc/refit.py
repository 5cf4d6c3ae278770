"""How names and charts follow tables that change size. Every host's refresh uses these rules."""

from collections.abc import Iterable
from dataclasses import replace

from octocalc.tables.references import Area

ZONE = "_zone"  # the input `X` may grow anywhere within the name `X_zone`
ROOM = "_room"  # the result `X` is padded with as many empty rows and columns as `X_room` has beyond it


def follow(reference: Area, old: Area, new: Area) -> Area:
    """A reference into a result that was `old` and is now `new`. One that ran to its edge still does."""
    if reference == old:
        return new
    old, new = (area.sized(max(area.height, 2), area.width) for area in (old, new))
    if not reference.within(old):
        return reference
    bottom, right = reference.bottom, reference.right
    if bottom == old.bottom and (reference.height > 1 or reference.top == old.top + 1):
        bottom = max(new.bottom, reference.top)
    if right == old.right and reference.width > 1 and reference.left <= old.left + 3 and old.width > 2:
        right = max(new.right, reference.left)
    return replace(reference, bottom=bottom, right=right)


def follow_all(reference: Area, changes: Iterable[tuple[Area, Area]]) -> Area:
    """`follow`, for whichever of the (old, new) results the reference points into."""
    moved = (follow(reference, old, new) for old, new in changes)
    return next((area for area in moved if area != reference), reference)


def grow(table: Area, zone: Area, filled: Iterable[tuple[int, int]]) -> Area:
    """An input's range, stretched over the filled cells of its zone. It never shrinks."""
    corners = [(table.top, table.left), (table.bottom, table.right)]
    rows, columns = zip(*corners, *(cell for cell in filled if zone.holds(*cell)), strict=True)
    return Area(table.sheet, min(rows), min(columns), max(rows), max(columns))
