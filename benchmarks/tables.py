"""Reading tables, in CPU time: plaice from cells and back in under 0.8 ms, and a 400,000-row CSV in under 1 s."""

import csv
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.glm import write_logbook
from octocalc.tables.age_table import read_age_table
from octocalc.tables.formats.sources import read_source
from octocalc.tables.grid import Grid
from octocalc.tables.records import read_records
from octocalc.tables.vectors import read_by_age

PLAICE = Path(__file__).resolve().parents[2] / "shared/peers/vpa_ple4_plus/in_catch.csv"


def met(label: str, work: Callable[[], object], repeats: int, target: float) -> bool:
    times = []
    for _repeat in range(repeats):
        start = time.process_time()
        work()
        times.append(1e3 * (time.process_time() - start))
    print(f"{label}: {min(times):.4g} ms (target {target:g}): {'met' if min(times) < target else 'MISSED'}")
    return min(times) < target


def there_and_back(rows: list[list[float | str]]) -> None:
    table = read_age_table(Grid.of(rows, "catch"))
    table.table(read_by_age(Grid.of([[0.1] * len(table.ages)], "m"), table))


def logbook(path: Path) -> None:
    records = read_records(read_source(path), ["year", "area", "catch", "effort"])
    records.numbers("catch"), records.numbers("effort"), records.codes("year"), records.codes("area")


def main() -> int:
    results = []
    if PLAICE.exists():
        with PLAICE.open() as file:
            rows: list[list[float | str]] = [
                [c if c == "age" else float(c) for c in row] for row in csv.reader(file)
            ]
        results.append(
            met("plaice and an M vector, read and written back", lambda: there_and_back(rows), 300, 0.8)
        )
    else:
        print("plaice skipped: ../shared/peers is absent")
    with tempfile.TemporaryDirectory() as folder:
        write_logbook(path := Path(folder) / "logbook.csv")
        results.append(met("400,000 rows of CSV, to four checked columns", lambda: logbook(path), 3, 1000))
    return int(not all(results))


if __name__ == "__main__":
    raise SystemExit(main())
