"""A working group's year in a real window: from a blank template to the note, and on to next year's comparison."""

import docx
import pytest

from octocalc.messages import LANGUAGES, translate
from octocalc.methods.landings.data import simulated_landings
from octocalc.methods.stock.data.examples import two_fleets

NEW_DATA = {"en": "New data", "fr": "Nouvelles données"}


def years(table, first, last):
    return [row for row in table[1:] if first <= row[0] <= last]


@pytest.mark.parametrize("lang", LANGUAGES)
def test_from_two_fleets_landings_to_the_note_and_next_years_comparison(start, tmp_path, lang):
    window, example = start(lang), two_fleets()

    def paste(name, rows, down=0):
        window.paste(name, [[translate(cell, lang) for cell in row] for row in rows], down)

    def refresh():
        window.choose("refresh")
        window.message()
        assert window.read("Status_level")[0][0] < 2, window.text("Status")

    window.choose(f"new.stock.{lang}")
    window.save_as(tmp_path / "2021.xlsx")
    window.opened("2021.xlsx")
    assert window.read("Status_level") == [[2]] and len(window.visible_sheets()) <= 14

    tables = {"Landings": example.landings, "Samples": example.samples}
    for name, table in tables.items():
        paste(name, [table[0], *years(table, 2019, 2021)])
    paste("Ages", example.ages[1:], down=1)
    paste("Growth_data", example.tagging[1:], down=1)
    for name, value in (
        ("Stock_name", "Poulpe de Saly"),
        ("Whole_ratio", simulated_landings.WHOLE_RATIO),
        ("Anchor_age", simulated_landings.ANCHOR_AGE),
        ("Anchor_weight", simulated_landings.ANCHOR_WEIGHT),
    ):
        window.put(name, value)
    refresh()
    fleets = [translate(row[2], lang) for row in example.landings[1:3]]
    assert [row[1] for row in window.read("Recommended_by_fleet")[1:3]] == fleets
    rule = window.read("Recommended")[1][-1]
    assert window.read("Headlines_shown")[1][1].startswith(rule)

    window.choose(f"report.{lang}")
    window.save_as(tmp_path / "note.docx")
    window.message()
    window.opened("note.docx")
    window.press("ctrl+w")
    window.opened("2021.xlsx")
    note = "".join(docx.Document(tmp_path / "note.docx").element.itertext())
    assert all(text in note for text in ("Poulpe de Saly", rule, *fleets))

    window.choose("next")
    window.save_as(tmp_path / "2022.xlsx")
    window.message()
    window.opened("2022.xlsx")
    for name, table in tables.items():
        paste(name, years(table, 2022, 2022), down=1 + len(years(table, 2019, 2021)))
    refresh()
    assert window.read("Kobe")[-1][0] == 2022
    said = window.text("Since_last_year")
    assert NEW_DATA[lang] in said and said in [row[1] for row in window.read("Headlines_shown")]
    assert window.read("Changes")[2][1] == rule
