"""The workshop's files: six exercises, their solutions and a guide."""

from octocalc.messages import _, translate
from octocalc.workshop import ageing, audit, closures, per_recruit, stock, vpa
from octocalc.workshop.exercise import build
from octocalc.workshop.guide import guide_to

EXERCISES = [module.EXERCISE for module in (ageing, vpa, per_recruit, closures, audit, stock)]


def kit(lang: str) -> dict[str, bytes]:
    """Each file's content, by its path in the kit."""
    files = {"guide.html": guide(lang).encode()}
    for folder, solved in (("", False), (f"{_('solutions').say(lang)}/", True)):
        for exercise in EXERCISES:
            # Excel will not open two workbooks of one name.
            name = _("{file}-solution", file=exercise.file) if solved else exercise.file
            files[f"{folder}{translate(name, lang)}.xlsx"] = build(exercise, lang, solved).data
    return files


def guide(lang: str) -> str:
    return guide_to(EXERCISES, lang)
