"""The policy template: what each closure, minimum weight and F is worth, with its uncertainty."""

from collections.abc import Mapping

from octocalc.messages import _
from octocalc.methods.policy.data import mauritania
from octocalc.methods.policy.template.inputs import Inputs, input_sheets
from octocalc.methods.policy.template.results import RATIO, WORDS, result_sheets
from octocalc.sheets.book import Book
from octocalc.sheets.catalogue import Template
from octocalc.sheets.pages import headline_lines
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.words import spelled_rows
from octocalc.tables.grid import Table
from octocalc.tables.references import Area

_TIMING = _(
    "As printed, the paper takes each month's catch from that month's survivors (the published timing), which makes "
    "high F look worse than it is. The standard timing takes it from the animals alive at the start of the month. "
    "Use the standard one for advice."
)
_CALIBRATED = _(
    "Growth, maturity, natural mortality and prices are CALIBRATED to six of the paper's tables, and are not biology. "
    "The upwelling series is SIMULATED around a calibrated season."
)
_NOTES = [
    _(
        "The model and the published tables are from Järvenpää et al., "
        "Bioeconomic analysis of the Mauritanian cephalopods fishery (a working paper)."
    ),
    _CALIBRATED,
    _(
        "The paper gives both natural mortalities a range of 0 to 0.2 a month. "
        "Its tables are met only with far more deaths after spawning."
    ),
]
_NO_FEEDBACK = _("Recruitment does not depend on spawners here, so a loss of spawners costs no yield.")


def build(book: Book) -> None:
    book.start(
        _("Mauritanian octopus (calibrated)") if book.example else _("The value of a policy"),
        _("Value, yield and spawners under each closure, minimum weight and F, against the rule in force."),
        [
            _("On Parameters, give growth and maturity, and check the other values."),
            _("On Prices, give a price for each grade. On Upwelling, paste a monthly index if you have one."),
            _("On Policies, give the rule in force and the policies to try."),
            _(
                "If you lack an input, enter a guess, name it on To calibrate, and give figures to meet on Targets."
            ),
            _("Read Summary. The line under each title says whether all is well."),
        ],
        [*(_NOTES if book.example else []), _TIMING, _NO_FEEDBACK],
    )
    title = _("What each policy is worth")
    note = _("Changes are against the reference. The run beside has the other timing: see Start.")
    if book.example:
        title = _("What each policy is worth (calibrated inputs)")
    summary = book.sheet(_("Summary"), title, note, portrait=True)
    inputs = input_sheets(book)
    book.checks()
    first = len(book.sheets)
    result_sheets(book, summary, inputs)
    if book.example:
        book.label(book.sheets[first:], _("Calibrated inputs, not data."))
    if book.example and not book.inputs:
        _paper(book, inputs)


def _paper(book: Book, inputs: Inputs) -> None:
    note = _(
        "The paper's Tables 2 to 16 on the left, and this workbook's figures with the published timing on the right. "
        "The held-out tables had no part in the calibration. Table 9's column for F = 0.3 is a misprint, and is left out."
    )
    sheet = book.sheet(_("Paper"), _("Our figures beside the paper's"), note)
    (header, *fitted), (_header, *held_out) = mauritania.printed(True), mauritania.printed(False)
    top = 11  # the first row of figures

    def rmse(first: int, count: int) -> list[str]:
        pairs = [[f"{c}{first}:{c}{first + count - 1}" for c in pair] for pair in ("DL", "EM", "FN")]
        return [f'=SQRT(SUMPRODUCT(({a}<>"")*({a}-{b})^2)/COUNT({a}))' for a, b in pairs]

    misses: Table = [
        [_("RMSE"), *header[3:6]],
        [_("Fitted tables"), *rmse(top, len(fitted))],
        [_("Held-out tables"), *rmse(top + len(fitted), len(held_out))],
    ]
    sheet.constants(misses, "A5", ["General", *[RATIO] * 3])
    rows = spelled_rows([header, *fitted, *held_out], book.lang)
    area = sheet.constants(rows, f"A{top - 1}", ["0", "@", "0.0", *[RATIO] * 3])
    rules = Ref("Paper_policies", Area(sheet.name, area.top, 0, area.bottom, 2), [row[:3] for row in rows])
    book.define(rules.name, rules.area)
    call = Call.of("OCTO_POLICY", **{**inputs.case, "timing": "published"}, policies=rules, interval="none")
    sheet.result(
        "Paper_check", _("Paper"), call, f"I{top - 1}", RATIO, {0: "0", 2: "0.0"}, fixed=True, words=WORDS
    )
    sheet.xlsx.repeat_rows(top - 2)


def headlines(results: Mapping[str, Table]) -> list[str]:
    return [_("With the published timing."), *headline_lines(results["Headlines"])]


TEMPLATE = Template("policy", "mauritania-octopus", build, headlines)
