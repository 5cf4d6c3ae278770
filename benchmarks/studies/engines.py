"""formualizer against IronCalc on the differential test's formulas: python -m benchmarks.studies.engines.

It needs LibreOffice, and `pip install ironcalc`.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import formualizer
import ironcalc

from octocalc.recalc.ordinary.library import from_engine
from octocalc.recalc.recalculate import recalculate
from tests.recalc import corpus

Reader = Callable[[str, int, int], Any]


def by_ironcalc(path: Path) -> Reader:
    model = ironcalc.load_from_xlsx(str(path))
    model.evaluate()
    sheets = [sheet["name"] for sheet in model.get_worksheets_properties()]
    return lambda sheet, r, c: model.get_cell_value(sheets.index(sheet), r + 1, c + 1)


def by_formualizer(path: Path) -> Reader:
    book = formualizer.Workbook.from_bytes(path.read_bytes())
    book.set_temporal_egress("serial")
    book.evaluate_all()

    def value_at(sheet: str, r: int, c: int) -> Any:
        value = from_engine(book.get_value(sheet, r + 1, c + 1))[0][0]
        return getattr(value, "code", value)

    return value_at


def by_octocalc(path: Path) -> Reader:
    return corpus.reader(recalculate(path.read_bytes()).data)


def main() -> None:
    entries = corpus.formulas()
    with tempfile.TemporaryDirectory() as name:
        folder, book = Path(name), Path(name) / "book.xlsx"
        book.write_bytes(corpus.workbook(entries))
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", str(folder / "out")]
        subprocess.run([*command, book], check=True, capture_output=True)
        expected = list(corpus.results(entries, corpus.reader((folder / "out" / book.name).read_bytes())))
        print(f"Of {len(entries):,} formulas, the same as LibreOffice (an array by its first cell):")
        for engine in (by_formualizer, by_ironcalc, by_octocalc):
            start = time.process_time()
            value_at = engine(book)
            seconds = time.process_time() - start
            pairs = list(zip(corpus.results(entries, value_at), expected, strict=True))
            others = [ours[0] for ours, theirs in pairs if not corpus.same(ours[:1], theirs[:1])]
            silent = sum(not str(value).startswith("#") for value in others)
            print(
                f"{engine.__name__[3:]}: {len(entries) - len(others):,}; "
                f"another value {silent}, an error {len(others) - silent}; {seconds:.2f} s"
            )


if __name__ == "__main__":
    main()
