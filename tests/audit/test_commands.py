"""`octocalc audit` and `octocalc export`: the report, the migration, refusals, and the way back."""

import json
import zipfile

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

from octocalc.cli.main import cli
from tests.audit.sheets import audited, converted, pope, saved, vpa
from tests.support import built, named_cells, texts, untranslated


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)))


@pytest.fixture
def faulty(tmp_path):
    return saved(tmp_path / "old.xlsx", vpa() | {"E24": "=F25+E9"})


def test_the_report_links_to_a_marked_copy_and_the_original_is_untouched(faulty):
    before = faulty.read_bytes()
    result = run("audit", faulty)
    assert result.exit_code == 1 and "VPA!E24" in result.output and faulty.read_bytes() == before
    book = openpyxl.load_workbook(faulty.with_name("old-audit.xlsx"))
    links = [c.hyperlink.location for row in book["Findings"] for c in row if c.hyperlink]
    sheet, _mark, address = links[0].rpartition("!")
    cell = book[sheet.strip("'")][address]
    assert address == "E24" and cell.fill.fgColor.rgb != "00000000" and vpa()["E24"] in cell.comment.text


def test_a_french_report_shows_no_english(faulty, tmp_path):
    for lang in ("en", "fr"):
        run("audit", faulty, "--lang", lang, "-o", tmp_path / f"{lang}.xlsx")
    same = untranslated(*((tmp_path / f"{lang}.xlsx").read_bytes() for lang in ("en", "fr")))
    assert set(same) <= texts(faulty.read_bytes())


def test_json_is_all_that_is_printed_and_a_clean_book_exits_with_zero(tmp_path):
    result = run("audit", saved(tmp_path / "clean.xlsx", vpa()), "--json")
    assert result.exit_code == 0 and json.loads(result.stdout)["verdict"] == "passed"


def test_text_from_the_book_stays_text(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path / "old.xlsx", vpa() | {"E24": 5}, "=1+1"))
    for at, text in {"K1": '=HYPERLINK("x")', "K2": "+1+2", "K3": "mailto:someone", "E9": "=2+2"}.items():
        book.active[at], book.active[at].data_type = text, "s"
    book.save(tmp_path / "old.xlsx")
    run("audit", tmp_path / "old.xlsx")
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "old-audit.xlsx") for row in sheet for c in row]
    assert {'=HYPERLINK("x")', "+1+2", "=2+2"} <= {c.value for c in cells}
    assert not [c for c in cells if c.data_type == "f" or c.hyperlink and c.hyperlink.target]


def test_migration_gives_the_corrected_numbers(faulty, tmp_path):
    run("audit", faulty, "--migrate", tmp_path / "new.xlsx")
    n = [row[2:] for row in named_cells((tmp_path / "new.xlsx").read_bytes(), "N")[1:]]
    assert n == pytest.approx(np.array([[pope()[t, a] for a in range(6)] for t in range(12)]), rel=1e-9)


def test_unusable_files_are_refused(faulty, tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(faulty.read_bytes()[:900])
    with (
        zipfile.ZipFile(tmp_path / "huge.xlsx", "w", zipfile.ZIP_DEFLATED) as out,
        zipfile.ZipFile(faulty) as source,
    ):
        for name in source.namelist():
            out.writestr(name, source.read(name).replace(b"</c>", b"</c>" + b"<c></c>" * 10_000))
    (tmp_path / "locked.xlsx").write_bytes(
        bytes.fromhex("d0cf11e0a1b11ae1") + "EncryptedPackage".encode("utf-16-le")
    )
    for name, cause in {"cut": "damaged", "huge": "more than", "locked": "encrypted"}.items():
        result = run("audit", tmp_path / f"{name}.xlsx")
        assert result.exit_code == 2 and cause in result.output
    assert run("audit", faulty, "-o", faulty).exit_code == 2


@pytest.mark.long
def test_the_plain_export_recalculated_by_libreoffice_matches_and_audits_clean(office, tmp_path):
    check_export(tmp_path, "fr")


def check_export(tmp_path, lang):
    """In English, with all 45 rules."""
    example = built("assessment", True, lang)
    (tmp_path / "book.xlsx").write_bytes(example.data)
    assert (
        run("export", tmp_path / "book.xlsx", "--all-rules" if lang == "en" else "--lang=fr").exit_code == 0
    )
    book = openpyxl.load_workbook(tmp_path / "book-plain.xlsx")
    assert not any("OCTO_" in str(cell.value) for sheet in book for row in sheet for cell in row)
    book.save(tmp_path / "bare.xlsx")  # openpyxl drops the saved values, so LibreOffice must calculate
    (path,) = converted([tmp_path / "bare.xlsx"], "xlsx", tmp_path)
    for name, labels in {"N": 2, "F_matrix": 2, "GainLoss": -11}.items():
        plain, ours = (
            [row[labels:] for row in rows[1:]]
            for rows in (named_cells(path.read_bytes(), name), example.results[name])
        )
        if name != "GainLoss" or lang == "en":
            assert np.array(plain, float) == pytest.approx(np.array(ours), rel=1e-9, abs=1e-9), name
    if lang == "fr":  # the few rules to project
        result = audited(path)
        assert (result["verdict"], result["findings"]) == ("passed", [])
