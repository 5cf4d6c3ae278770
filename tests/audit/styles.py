"""Sound worksheets in styles that neither generator has. Their numbers are made up, and all were seen in development.

Each is {sheet: {range: content}}. A formula is written for a range's first cell and filled over the rest; a list is
laid along it.
"""

import openpyxl
from openpyxl.formula.translate import Translator
from openpyxl.utils import rows_from_range
from openpyxl.workbook.defined_name import DefinedName

from tests.audit.sheets import catch_at, vpa

AGES = {
    "A1:A3": ["Natural mortality", "Fishing mortality", "Recruits"],
    "B1:B3": [0.3, 0.5, 1000],
    "A5:C5": ["age", "weight", "selectivity"],
    "A6:A15": list(range(1, 11)),
    "B6:B15": "=4*(1-EXP(-0.3*A6))^3",
    "C6:C15": [0.05, 0.3, 0.6, 0.85, 1, 1, 1, 1, 1, 1],
}
TABLE = AGES | {
    "D5:H5": ["F", "Z", "N", "catch", "yield"],
    "D6:D15": "=$B$2*C6",
    "E6:E15": "=D6+$B$1",
    "F6": "=B3",
    "F7:F15": "=F6*EXP(-E6)",
    "G6:G15": "=F6*D6/E6*(1-EXP(-E6))",
    "H6:H15": "=G6*B6",
    "A17:A19": ["Total yield", "Total catch", "Biomass"],
    "B17:B19": ["=SUM(H6:H15)", "=SUM(G6:G15)", "=SUMPRODUCT(F6:F15,B6:B15)"],
}
FLEETS = AGES | {
    "D1:E2": ["F trawl", 0.2, "F pots", 0.4],
    "D5:I5": ["pot selectivity", "Z", "N", "trawl catch", "pot catch", "yield"],
    "D6:D15": [0, 0, 0.1, 0.5, 0.9, 1, 1, 0.8, 0.6, 0.5],
    "E6:E15": "=$B$1+$E$1*C6+$E$2*D6",
    "F6": 1000,
    "F7:F15": "=F6*EXP(-E6)",
    "G6:G15": "=F6*$E$1*C6/E6*(1-EXP(-E6))",
    "H6:H15": "=F6*$E$2*D6/E6*(1-EXP(-E6))",
    "I6:I15": "=(G6+H6)*B6",
    "G16:I16": "=SUM(G6:G15)",
}
START_AND_END = AGES | {
    "D5:I5": ["F", "Effectif début", "Effectif fin", "morts", "Captures", "Rendement"],
    "D6:D15": "=$B$2*C6",
    "E6": "=B3",
    "E7:E15": "=F6",
    "F6:F15": "=E6*EXP(-D6-$B$1)",
    "G6:G15": "=E6-F6",
    "H6:H15": "=G6*D6/(D6+$B$1)",
    "I6:I15": "=H6*B6",
    "A16": "Total",
    "H16:I16": "=SUM(H6:H15)",
}
SPREAD = {
    "Inputs": AGES,
    "Rates": {"A1": "M", "B1": "=Inputs!B1", "A3:B3": ["F", "Z"], "A4:A13": "=Inputs!$B$2*Inputs!C6"}
    | {"B4:B13": "=A4+$B$1"},
    "Stock": {
        "A1:C1": ["N", "catch", "weight"],
        "A2": "=Inputs!B3",
        "A3:A11": "=A2*EXP(-Rates!B4)",
        "B2:B11": "=A2*Rates!A4/Rates!B4*(1-EXP(-Rates!B4))",
        "C2:C11": "=Inputs!B6",
    },
    "Results": {"A1": "Yield per recruit", "B1": "=SUMPRODUCT(Stock!B2:B11,Stock!C2:C11)/Inputs!B3"},
}
PLUS_SHARES = vpa() | {
    "H4": "10+",
    "G20:G30": "=G5/(G5+H5)*H21*EXP($B$1)+G5*EXP($B$1/2)",
    "H20:H30": "=H5/(G5+H5)*H21*EXP($B$1)+H5*EXP($B$1/2)",
    "G35:G45": "=-LN(1-G5*EXP($B$1/2)/G20)",
    "H35:H45": "=G35",
}
CATCHES = [3100, 2500, 2300, 1500, 1450, 900, 1700, 1100, 800, 500]
PROJECTION = {
    "A1:B1": ["M", 0.2],
    "A2:F2": ["weight", 0.1, 0.4, 0.9, 1.5, 2.2],
    "A3:F3": ["selectivity", 0.1, 0.5, 0.9, 1, 1],
    "A4:G4": ["N", 1, 2, 3, 4, "5+", "SSB"],
    "A5:A12": list(range(2020, 2028)),
    "B5:F5": [5000, 3500, 2600, 1200, 900],
    "B6:B12": 4200,
    "C6:E12": "=B5*EXP(-B15-$B$1)",
    "F6:F12": "=E5*EXP(-E15-$B$1)+F5*EXP(-F15-$B$1)",
    "G5:G12": "=SUMPRODUCT(D5:F5,D$2:F$2)",
    "A14": "F",
    "G15:G22": [0.5, 0.45, 0.4, 0.35, 0.3, 0.3, 0.3, 0.3],
    "B15:F22": "=$G15*B$3",
    "A23": "catch",
    "B24:F31": "=B5*B15/(B15+$B$1)*(1-EXP(-B15-$B$1))",
}
SOLVED_COHORT = {
    "A1:B1": ["M", 0.2],
    "A3:F3": ["age", "catch", "F", "N", "predicted catch", "residual"],
    "A4:A13": list(range(1, 11)),
    "B4:B13": CATCHES,
    "C4:C13": 0.3,
    "D4:D12": "=D5*EXP(C4+$B$1)",
    "D13": "=B13*(C13+B1)/C13/(1-EXP(-C13-B1))",
    "E4:E13": "=D4*C4/(C4+$B$1)*(1-EXP(-C4-$B$1))",
    "F4:F13": "=(E4-B4)^2",
    "F14": "=SUM(F4:F13)",
}
LENGTHS = {
    "A1:B3": ["M", 0.8, "K", 0.5, "Linf", 40],
    "A5:C5": ["length", "catch", "dt"],
    "A6:A16": list(range(10, 32, 2)),
    "B6:B15": CATCHES,
    "C6:C15": "=LN(($B$3-A6)/($B$3-A7))/$B$2",
}


def _closed(t, a):
    return 0 if (t, a) in ((2, 5), (5, 5), (8, 5), (11, 1), (11, 3)) else catch_at(t, a)


ZERO_CATCHES = vpa(catch=_closed)

# Style: (sheets, whether a model must be firmly recognised)
SOUND = {
    "two fleets, each with its catch": ({"S": FLEETS}, True),
    "numbers at the start and end of each age": ({"S": START_AND_END}, True),
    "spread over sheets by links": (SPREAD, True),
    "plus group run back by shares": ({"S": PLUS_SHARES}, True),
    "last recruits typed from a survey": ({"S": vpa() | {"C31": 90_000}}, True),
    "last recruits from a mean": ({"S": vpa() | {"C31": "=GEOMEAN(C20:C29)"}}, True),
    "a projection whose first catches are the observed ones": (
        {"S": PROJECTION | {"B24:F24": CATCHES[:5]}},
        True,
    ),
    "a projection with a stock-recruit curve and a harvest rule": (
        {"S": PROJECTION | {"B6:B12": "=4000*G5/(800+G5)", "G15:G22": "=MIN(0.4,0.4*G5/9000)"}},
        True,
    ),
    "discards": (
        {
            "S": TABLE
            | {"J5": "kept", "J6:J15": [0.1, 0.4, 0.7, 0.8, 0.9, 0.9, 0.95, 1, 1, 1]}
            | {"G6:G15": "=F6*D6/E6*(1-EXP(-E6))*J6"}
        },
        True,
    ),
    "a reporting rate": (
        {"S": TABLE | {"D1:E1": ["reported", 0.8], "G6:G15": "=F6*D6/E6*(1-EXP(-E6))*$E$1"}},
        True,
    ),
    "catch in thousands": ({"S": TABLE | {"G6:G15": "=F6*D6/E6*(1-EXP(-E6))/1000"}}, True),
    "catch from mean numbers": (
        {"S": TABLE | {"I5": "mean N", "I6:I15": "=F6*(1-EXP(-E6))/E6", "G6:G15": "=D6*I6"}},
        True,
    ),
    "a first age of half a year": ({"S": TABLE | {"F7": "=F6*EXP(-E6/2)"}}, True),
    "a plus group of five more years": (
        {"S": TABLE | {"F15": "=F14*EXP(-E14)*(1-EXP(-5*E15))/(1-EXP(-E15))"}},
        True,
    ),
    "steps of a labelled length": (
        {
            "S": TABLE
            | {"D1:E1": ["dt", 0.4], "F7:F15": "=F6*EXP(-E6*$E$1)", "G6:G15": "=F6*D6/E6*(1-EXP(-E6*$E$1))"}
        },
        False,
    ),
    "headlines with their own factors": (
        {
            "S": TABLE
            | {
                "A20:A25": [
                    "TAC",
                    "Female biomass",
                    "Yield (lb)",
                    "80% of yield",
                    "Target yield",
                    "Young catch",
                ],
                "B20:B25": [
                    "=0.8*B17",
                    "=0.5*SUMPRODUCT(F6:F15,B6:B15)",
                    "=2.2046*SUM(H6:H15)",
                    "=0.8*SUM(H6:H15)",
                ]
                + [250, "=SUM(G6:G8)"],
            }
        },
        True,
    ),
    "a life table of Z alone": (
        {
            "S": {
                "A1:B1": ["Z", 0.6],
                "A3:C3": ["age", "survivors", "deaths"],
                "A4:A13": list(range(10)),
                "B4": 1000,
            }
            | {"B5:B13": "=B4*EXP(-$B$1)", "C4:C13": "=B4*(1-EXP(-$B$1))"}
        },
        False,
    ),
    "Jones's length cohort": (
        {
            "S": LENGTHS
            | {"D5:G5": ["X", "N", "F/Z", "F"], "D6:D15": "=EXP($B$1*C6/2)", "E6:E14": "=(E7*D6+B6)*D6"}
            | {"E15": "=B15/0.5", "F6:F14": "=B6/(E6-E7)", "F15": 0.5, "G6:G15": "=$B$1*F6/(1-F6)"}
        },
        False,
    ),
    "Thompson and Bell by length": (
        {
            "S": LENGTHS
            | {
                "B5": "F",
                "B6:B15": [0.1, 0.3, 0.5, 0.8, 1, 1.1, 1.2, 1.1, 1, 1],
                "D5:F5": ["Z", "N", "catch"],
            }
            | {"D6:D15": "=B6+$B$1", "E6": 1000, "E7:E16": "=E6*EXP(-D6*C6)", "F6:F15": "=(E6-E7)*B6/D6"}
        },
        False,
    ),
    "depletion with a second pulse": (
        {
            "S": {"A1:B3": ["M", 0.06, "N0", 30000, "pulse", 6000], "A5:C5": ["week", "catch", "N"]}
            | {"A6:A15": list(range(1, 11)), "B6:B15": CATCHES, "C6": "=B2"}
            | {"C7:C15": "=C6*EXP(-$B$1)-B6*EXP(-$B$1/2)", "C12": "=C11*EXP(-$B$1)-B11*EXP(-$B$1/2)+B3"}
        },
        False,
    ),
    "Schaefer": (
        {
            "S": {"A1:B2": ["r", 0.2, "K", 20000], "A5:D5": ["year", "catch", "biomass", "F"]}
            | {"A6:A15": list(range(2001, 2011)), "B6:B15": CATCHES, "C6": "=B2", "D6:D15": "=B6/C6"}
            | {"C7:C15": "=MAX(1,C6+$B$1*C6*(1-C6/$B$2)-B6)"}
        },
        False,
    ),
    "a yield curve, a column for each F": (
        {
            "S": AGES
            | {"D4:K4": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1], "C4": "F", "D6:K6": 1}
            | {"D7:K15": "=D6*EXP(-$B$1-D$4*$C6)", "C17": "Yield"}
            | {"D17:K17": "=D4*SUMPRODUCT(D6:D15,$B6:$B15,$C6:$C15,EXP(-(D4*$C6:$C15+$B1)/2))"}
        },
        False,
    ),
    "a loan and a discount factor": (
        {
            "S": {
                "A1:B2": ["rate", 0.05, "loan", 20000],
                "A5:E5": ["year", "payment", "balance", "discount", "value"],
            }
            | {"A6:A15": list(range(1, 11)), "B6:B15": CATCHES, "C6": "=B2", "C7:C15": "=C6-B6", "D6": 1}
            | {"D7:D15": "=D6*EXP(-$B$1)", "E6:E15": "=B6*D6"}
        },
        False,
    ),
}


def written(path, sheets, names=None):
    """As .xlsx, with no saved results. `names` are those of the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, ranges in sheets.items():
        page = book.create_sheet(title)
        for area, content in ranges.items():
            cells = [at for row in rows_from_range(area) for at in row]
            if isinstance(content, str) and content.startswith("="):
                content = [Translator(content, cells[0]).translate_formula(at) for at in cells]
            for at, value in zip(
                cells, content if isinstance(content, list) else [content] * len(cells), strict=True
            ):
                page[at] = value
    for name, text in (names or {}).items():
        book.worksheets[0].defined_names[name] = DefinedName(name, attr_text=text)
    book.save(path)
    return path
