import datetime as dt
import zipfile

import pytest
import xlsxwriter

from octocalc.messages import InputError
from octocalc.tables.age_table import read_age_table
from octocalc.tables.formats import files
from octocalc.tables.formats.delimited import decode, to_csv
from octocalc.tables.formats.sources import read_source
from octocalc.tables.records import read_records

ROWS = [["année", "mois", "1", "2+"], ["2001", "février", "1234.5", "7"], ["2001", "mars", "0.25", "8"]]
EXPECTED = [["year", "month", 1, "2+"], [2001, 2, 1234.5, 7], [2001, 3, 0.25, 8]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), (";", ","), (";", "."), ("\t", ",")])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_delimited_text(tmp_path, encoding, separator, decimal, newline):
    lines = ["Captures de poulpe", *(separator.join(row).replace(".", decimal) for row in ROWS)]
    (tmp_path / "c.csv").write_bytes(newline.join(lines).encode(encoding))
    assert read_age_table(read_source(tmp_path / "c.csv")).table() == EXPECTED


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,1,2\n2001,1,234,5\n2002,3,4\n", "line 2 has more cells than the header"),
        ("year;1;2\n2001;1.234;5\n2002;3;4\n", r"line 2, column 2 \(cell B2\).*two ways"),
        ('year,1,2\n2001,"1,234",5\n2002,3,4\n', "two ways"),
        ("year,1,2\n2001,nan,5\n", "not a number"),
        ("", "is empty"),
    ],
)
def test_doubtful_text(tmp_path, text, expected):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(InputError, match=expected):
        read_age_table(read_source(tmp_path / "c.csv"))


@pytest.fixture
def book(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx", {"default_date_format": "mmm-yy"}) as book:
        book.add_worksheet("Notes").write("A1", "hello")
        sheet = book.add_worksheet("My data")
        for r, row in enumerate(
            [["date", 1, 2], [dt.date(2001, 1, 1), 3, 4], [dt.date(2001, 2, 1), 5, 6]], 2
        ):
            sheet.write_row(r, 1, row)
        sheet.write_formula("F4", "=1/0", None, "#DIV/0!")
        book.define_name("Catch", "='My data'!$B$3:$D$5")
    return tmp_path / "b.xlsx"


@pytest.mark.parametrize("part", ["Catch", "catch", "My data!B3:D5", "'My data'!$A$1:$E$900", "My data!B:D"])
def test_names_and_ranges(book, part):
    assert read_age_table(read_source(f"{book}!{part}")).values.tolist() == [[3, 4], [5, 6]]


def test_workbook_messages(book):
    with pytest.raises(InputError, match="Did you mean 'Catch'"):
        read_source(f"{book}!Cach")
    with pytest.raises(InputError, match="several sheets"):
        read_source(book)
    with pytest.raises(InputError, match="My data!F4.*#DIV/0!"):
        read_source(f"{book}!My data!F4").number(0, 0)


def test_a_workbook_too_large_unzipped(book, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/big.xml", " " * 200_000)
    with pytest.raises(InputError, match="200 MB"):
        read_source(book)


def test_records_skip_titles_and_totals_and_take_french_headers(tmp_path):
    (tmp_path / "r.csv").write_text(
        "Titre\n\nAnnée;Captures (t);note\n2001;1 200,5;a\n\n2002;3;\nTotal;1 203,5;\n"
    )
    records = read_records(read_source(tmp_path / "r.csv"), ["year", "catch"])
    assert (records.texts("year"), records.numbers("catch").tolist()) == (["2001", "2002"], [1200.5, 3])


def test_text_stays_text_in_csv():
    assert to_csv([["=1+1", "@a", "-x", "7-8", -2.5, 3.0]]) == "'=1+1,'@a,'-x,7-8,-2.5,3\n"


def test_many_accents_are_windows_1252_and_another_script_is_refused():
    text = "zone,cpue\n" + "Gaë Sögé-Créée,1\n" * 80
    assert decode(text.encode("cp1252"), "c.csv") == text.rstrip()
    with pytest.raises(InputError, match="unknown text encoding"):
        decode("zone,cpue\nСевер,1".encode("cp1251"), "c.csv")


def test_a_stray_windows_byte_in_utf8_and_a_japanese_code_page():
    text = "fleet,catch\nBië Tüdî,5\nPÊCHÉ\xa0: été,6"
    first, second, third = text.split("\n")
    data = b"\n".join(
        [first.encode(), second.encode().replace("ë".encode(), b"\xeb"), third.encode("cp1252")]
    )
    assert decode(data, "a.csv") == text
    with pytest.raises(InputError, match="unknown text encoding"):
        decode("fleet,catch\nサアォグ,5".encode("cp932"), "a.csv")


@pytest.mark.parametrize("aside", [[], [""], ["year,area,catch"], ["Total,,450000000"]])
def test_a_long_file_is_read_as_a_short_one_is(tmp_path, aside):
    lines = [f"{2000 + i % 7}, zone {i % 3},{i}.5" for i in range(30_000)]
    at = len(lines) if "Total" in str(aside) else 12_345
    (tmp_path / "c.csv").write_text(
        "\n".join(["Logbook", "year,area,catch", *lines[:at], *aside, *lines[at:]])
    )
    records = read_records(read_source(tmp_path / "c.csv"), ["year", "area", "catch"])
    assert records.numbers("catch").tolist() == [i + 0.5 for i in range(30_000)]
    areas, codes = records.codes("area")
    assert areas.texts("area") == ["zone 0", "zone 1", "zone 2"] and codes.tolist() == [0, 1, 2] * 10_000


@pytest.mark.parametrize(
    ("catches", "expected"),
    [
        (["1,5", "-2", "3.25"], [1.5, -2, 3.25]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5", "2,000,000"], [1234, 0.5, 2e6]),
        (["1.234", "2.500,5"], [1234, 2500.5]),
        (["1,234", "5"], "two ways"),
        (["1.234", "0,5"], "two ways"),
        (["1|2", "0,5"], "not a number"),
    ],
)
def test_a_column_of_numbers_with_either_mark(tmp_path, catches, expected):
    (tmp_path / "c.csv").write_text("\n".join(["area;catch", *(f"north;{catch}" for catch in catches)]))
    records = read_records(read_source(tmp_path / "c.csv"), ["catch"], ["area"])
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            records.numbers("catch")
    else:
        assert records.numbers("catch").tolist() == expected
