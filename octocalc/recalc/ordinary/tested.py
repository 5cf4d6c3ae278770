"""The functions that tests/recalc/test_differential.py holds against LibreOffice, and how each takes its arguments.

A signature has a letter for each argument; those after `|` repeat.

    v  one value: a range stands for its cell in line with the formula, and an array gives a result for each element
    w  the same, cut to a whole number
    r  a range
    a  an array, even in a formula that was not entered as one
    p  passed on as it is, like a branch of IF
"""

import re
from functools import cache
from itertools import chain, cycle, islice

_BY_SIGNATURE = {
    "": "FALSE NA PI TRUE",
    "v": """ABS ACOS ASIN ATAN COS COSH DEGREES ERF EVEN EXP FACT GAMMA GAMMALN INT LN LOG10 ODD RADIANS SIGN SIN SINH
        SQRT TAN TANH NORMSDIST NORMSINV NORM.S.INV NOT ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER
        ISODD ISTEXT CHAR LEN LOWER PROPER TRIM UPPER VALUE DAY MONTH YEAR INDIRECT""",
    "vv": """ATAN2 CEILING FLOOR LOG MOD MROUND POWER QUOTIENT NORM.S.DIST IFERROR IFNA EXACT TEXT""",
    "vw": """ROUND ROUNDDOWN ROUNDUP TRUNC CHIDIST CHIINV CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT T.DIST.2T T.DIST.RT
        T.INV T.INV.2T TINV LEFT RIGHT REPT EDATE EOMONTH WEEKDAY""",
    "ww": "COMBIN",
    "vvv": """NORM.INV NORMINV LOGNORM.INV LOGINV LOGNORMDIST GAMMA.INV GAMMAINV BETA.INV EXPON.DIST EXPONDIST
        STANDARDIZE""",
    "vvw": "FIND SEARCH CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T",
    "vwv": "T.DIST CHISQ.DIST FIXED",
    "vww": "TDIST FDIST FINV F.DIST.RT F.INV F.INV.RT MID",
    "wvv": "POISSON POISSON.DIST",
    "www": "ADDRESS DATE",
    "vvvv": "NORM.DIST NORMDIST LOGNORM.DIST GAMMA.DIST GAMMADIST BETA.DIST WEIBULL WEIBULL.DIST",
    "vvvw": "SUBSTITUTE",
    "wwvv": "BINOM.DIST BINOMDIST SEQUENCE",
    "|v": "CONCATENATE IFS SWITCH",
    "r": "COLUMN ROW COUNTBLANK ISREF N T",
    "|r": """SUM SUMSQ PRODUCT AVERAGE GEOMEAN HARMEAN MEDIAN MAX MIN COUNT COUNTA STDEV STDEV.S STDEVP STDEV.P VAR
        VAR.S VARP VAR.P DEVSQ AVEDEV SKEW KURT AND OR XOR CONCAT""",
    "vv|r": "TEXTJOIN",
    "w|r": "SUBTOTAL",
    "rv": "COUNTIF PERCENTILE PERCENTILE.INC PERCENTILE.EXC TRIMMEAN LARGE SMALL",
    "rw": "QUARTILE QUARTILE.INC",
    "rvr": "SUMIF AVERAGEIF",
    "|rv": "COUNTIFS",
    "r|rv": "SUMIFS AVERAGEIFS MAXIFS MINIFS",
    "vrv": "RANK RANK.EQ",
    "vrw": "MATCH",
    "vrwv": "VLOOKUP HLOOKUP",
    "vaa": "LOOKUP FORECAST FORECAST.LINEAR",
    "vaapv": "XLOOKUP",
    "a": "ROWS COLUMNS TRANSPOSE MINVERSE MDETERM UNIQUE ANCHORARRAY",
    "aa": """MMULT CORREL PEARSON RSQ SLOPE INTERCEPT STEYX COVAR COVARIANCE.P COVARIANCE.S SUMXMY2 SUMX2MY2 SUMX2PY2
        FREQUENCY CHISQ.TEST CHITEST F.TEST FTEST""",
    "|a": "SUMPRODUCT LET",
    "aap": "FILTER",
    "aww": "INDEX SORT",
    "aavv": "LINEST LOGEST",
    "aaww": "TTEST T.TEST",
    "aaav": "TREND GROWTH",
    "rwwww": "OFFSET",
    "vpp": "IF",
    "w|p": "CHOOSE",
}
SIGNATURES = {name: signature for signature, names in _BY_SIGNATURE.items() for name in names.split()}

# What an argument left empty between commas stands for, by its position. An empty text is left to the engine.
OMITTED: dict[str, dict[int, str]] = {
    "IF": {1: "0", 2: "0"},
    "IFERROR": {1: "0"},
    "INDEX": {1: "0", 2: "0"},
    "OFFSET": {1: "0", 2: "0", 3: "ROWS({0})", 4: "COLUMNS({0})"},
    "MATCH": {2: "0"},
    "VLOOKUP": {3: "FALSE"},
    "HLOOKUP": {3: "FALSE"},
    "XLOOKUP": {3: "NA()"},
    "ROUND": {1: "0"},
    "SEQUENCE": {0: "1", 1: "1", 2: "1", 3: "1"},
    "SORT": {1: "1", 2: "1"},
    **dict.fromkeys(("LINEST", "LOGEST"), {1: "SEQUENCE(ROWS({0}),COLUMNS({0}))", 2: "TRUE", 3: "FALSE"}),
    **dict.fromkeys(("TREND", "GROWTH"), {1: "SEQUENCE(ROWS({0}),COLUMNS({0}))", 2: "{1}"}),
}

# The formats of TEXT: plain numbers and percentages, with a section for each sign; powers of ten; and dates.
TEXT_FORMATS = re.compile(
    r'"(?:(?:[+-]?(?:#,##)?0+(?:\.0+)?%?(?:;|(?="))){1,3}|0(?:\.0+)?E\+00|[ymd][ymd/ -]*)"'
)

GIVE_REFERENCES = {"ANCHORARRAY", "INDEX", "INDIRECT", "OFFSET", "XLOOKUP"}
GIVE_ARRAYS = {
    *("FILTER", "FREQUENCY", "GROWTH", "LINEST", "LOGEST", "MINVERSE", "MMULT", "SEQUENCE", "SORT"),
    *("TRANSPOSE", "TREND", "UNIQUE"),
}


@cache
def kinds(function: str, count: int) -> str:
    """The letters of a call's arguments. `?` is one that the tests do not cover."""
    head, _bar, repeated = SIGNATURES.get(function, "").partition("|")
    return "".join(islice(chain(head, cycle(repeated or "?")), count))
