"""Exercise 4: closed seasons and minimum sizes, on the Senegal VPA."""

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.registry import call
from octocalc.sheets.refs import Call
from octocalc.tables.grid import Table
from octocalc.workshop.exercise import Bench, Exercise, Question
from octocalc.workshop.marking import PERCENT
from octocalc.workshop.vpa import SENEGAL

_RULES: Table = [*([month, None] for month in range(1, 13)), [None, 500], ["7-8", None], ["7-8", 500]]


def _lay_out(bench: Bench) -> list[Question]:
    book = bench.book
    note = _("A blank changes nothing. Weights are in grams, and are assumed.")
    sheet = book.sheet(_("Data"), _("Rules to try"), note, portrait=True)
    rules = bench.data(sheet, "Rules", [[_("closed_months"), _("min_weight")], *_RULES])
    ages = bench.data(sheet, "Ages", [row[:2] for row in senegal.ages()])
    n, f = (
        bench.data(
            book.sheet(label, _("The result of exercise 2"), SENEGAL, portrait=True),
            name,
            call(function, senegal.catch(), senegal.M, lang=book.lang).cells,
            ["0", "0", *[code] * 10],
        )
        for name, label, function, code in (
            ("N", _("N at age"), "OCTO_VPA_N", "#,##0"),
            ("F_matrix", _("F at age"), "OCTO_VPA_F", "0.000"),
        )
    )
    formula = Call.of("OCTO_GAIN_LOSS", n, f, senegal.M, ages, rules)
    gains = bench.result("Gains", _("Gain list"), formula, "0.0").rows
    pooled, by_year = [row[-1] for row in gains[1:]], gains[-1][2:-1]
    months = "INDEX(Gains,2,13):INDEX(Gains,13,13)"
    return [
        Question(
            _(
                "A rule would have turned 2,000 t into 2,400 t in one year, and 30,000 t into 29,400 t in another. "
                "What is its pooled gain, in percent?"
            ),
            _("Compare the sums of the yields. A loss has a minus sign."),
            100 * (31_800 / 32_000 - 1),
            "=100*((2400+29400)/(2000+30000)-1)",
            "0.0",
            0.06,
            {9: _("That is the mean of the two percentages. Large years must count for more.")},
            working=_("(2,400 + 29,400) / (2,000 + 30,000) = 0.994."),
            scale=PERCENT,
        ),
        Question(
            _("What would closing July and August have gained over all years, in percent?"),
            _("On Work, enter =OCTO_GAIN_LOSS(N,F_matrix,0.25,Ages,Rules) and read its last column."),
            pooled[-2],
            "=INDEX(Gains,15,13)",
            "0.0",
            0.06,
            working=_(
                "Its years run from {low:+.1f}% to {high:+.1f}%.",
                low=min(gains[-2][2:-1]),
                high=max(gains[-2][2:-1]),
            ),
            scale=PERCENT,
        ),
        Question(
            _("And with a minimum weight of 500 g as well?"),
            _("Compare it with the two rules on their own."),
            pooled[-1],
            "=INDEX(Gains,16,13)",
            "0.0",
            0.06,
            {pooled[-2] + pooled[-3]: _("Gains do not add up: both rules save some of the same animals.")},
            working=_(
                "Alone, the closure gives {closure:+.1f}% and the minimum weight {size:+.1f}%.",
                closure=pooled[-2],
                size=pooled[-3],
            ),
            scale=PERCENT,
        ),
        Question(
            _("If only one month can be closed, which is best (1 to 12)?"),
            _("The first twelve rules close one month each."),
            1 + pooled.index(max(pooled[:12])),
            f"=MATCH(MAX({months}),{months},0)",
            "0",
            0,
            working=_(
                "The months give from {low:+.1f}% to {high:+.1f}%.",
                low=min(pooled[:12]),
                high=max(pooled[:12]),
            ),
        ),
        Question(
            _("What would the rule of question 3 have done in its worst year, in percent?"),
            _("Read along its row."),
            min(by_year),
            "=MIN(INDEX(Gains,16,3):INDEX(Gains,16,12))",
            "0.0",
            0.06,
            working=_(
                "It loses in {count} of the {years} years.",
                count=sum(gain < 0 for gain in by_year),
                years=len(by_year),
            ),
            scale=PERCENT,
        ),
    ]


EXERCISE = Exercise(
    _("4-closures"),
    _("Exercise 4. Closed seasons and minimum sizes"),
    _(
        "Replay ten years of the Senegal fishery under other rules, with the same recruits. "
        "Gains are against the fishing that took place, past closures included."
    ),
    _(
        "A closure pays when it falls while a strong cohort is still growing. The pooled gain leans on the years of "
        "large catches, and a rule that gains overall can lose in some years: tell managers both."
    ),
    60,
    _lay_out,
    (
        _(
            "The VPA gives each month's recruits, and F at each age. A rule changes F: a closure sets it to 0 "
            "in some months, a minimum weight sets it to 0 at the youngest ages, and less effort scales it "
            "all. The same recruits are then run forwards again."
        ),
        _(
            "`Gain = yield under the rule / yield as it was - 1`. Sparing an animal pays when it grows faster "
            "than it dies, and is still caught afterwards. Over several years, add up the yields before "
            "dividing."
        ),
        _(
            "This supposes that the rule is obeyed, that effort does not move to the open months, and that "
            "small animals put back survive. Each of those flatters the gain."
        ),
    ),
    (
        _("What do the boats do during a closure at home, and in the week after it?"),
        _("Which is easier to enforce: a date at sea, or a weight at the factory gate?"),
    ),
)
