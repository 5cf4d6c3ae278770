"""Exercise 2: one Senegal cohort run back by hand, then the whole VPA."""

import math

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.numerics.equations import catch_fraction
from octocalc.sheets.refs import Call
from octocalc.workshop.exercise import Bench, Exercise, Question

SENEGAL = _(
    "Senegal octopus, from Thiaw et al. (2011). 27 cells damaged in the scan have model-labelled repairs."
)
_MARCH_1999, _TERMINAL_F = 39, 0.5  # the row of the catch table, under its header


def _lay_out(bench: Bench) -> list[Question]:
    rows, m = senegal.catch(), senegal.M
    caught = [rows[_MARCH_1999 + a][2 + a] for a in range(10)]
    sheet = bench.book.sheet(
        _("Cohort"),
        _("The cohort that was recruited in March 1999"),
        _("M is 0.25 a month, and F at the last age is taken as 0.5. Fill in N from the bottom up, then F."),
        inputs=True,
    )
    cohort = ([rows[0][2 + a], 3 + a, c, 0, 0] for a, c in enumerate(caught))
    area = sheet.constants(
        [[_("age"), _("month"), _("catch"), "N", "F"], *cohort], formats=["0", "0", "#,##0"]
    )
    first, last = area.top + 2, area.bottom + 1  # as a formula numbers its rows
    for r in range(first, last):
        bench.to_fill(sheet, r - 1, 3, f"=D{r + 1}*EXP(0.25)+C{r}*EXP(0.25/2)", "#,##0")
        bench.to_fill(sheet, r - 1, 4, f"=LN(D{r}/D{r + 1})-0.25", "0.000")
    bench.to_fill(sheet, last - 1, 3, f"=C{last}*(E{last}+0.25)/(E{last}*(1-EXP(-E{last}-0.25)))", "#,##0")
    sheet.put(last - 1, 4, _TERMINAL_F, {"num_format": "0.000"})

    data = bench.book.sheet(_("Data"), _("Catch at age"), SENEGAL, portrait=True)
    catch = bench.data(data, "Catch", rows, ["0", "0", *["#,##0"] * 10])
    usual = bench.result("N", _("N at age"), Call.of("OCTO_VPA_N", catch, m), "#,##0")
    higher = bench.result("N_higher_M", _("N at a higher M"), Call.of("OCTO_VPA_N", catch, 0.3), "#,##0")

    n = [caught[-1] / float(catch_fraction(_TERMINAL_F, m))]
    for c in caught[-2::-1]:
        n.insert(0, n[0] * math.exp(m) + c * math.exp(m / 2))
    here = f"='{sheet.name}'!"
    return [
        Question(
            _("How many of the cohort were alive at the start of its last age?"),
            _("Baranov's equation gives N = C Z / (F (1 - exp(-Z))), with Z = F + M."),
            n[-1],
            f"{here}D{last}",
            working=_("With C = {c:,.0f} and Z = 0.75: C x 0.75 / (0.5 x (1 - exp(-0.75))).", c=caught[-1]),
        ),
        Question(
            _("And a month before, at age 13?"),
            _("Pope's step back is N = (next month's N) exp(M) + C exp(M / 2)."),
            n[-2],
            f"{here}D{last - 1}",
            traps={
                n[-1] * math.exp(-m) + caught[-2] * math.exp(-m / 2): _(
                    "Going back in time, both signs are +. The papers misprint them."
                )
            },
            working=_("{n:,.0f} x exp(0.25) + {c:,.0f} x exp(0.125).", n=n[-1], c=caught[-2]),
        ),
        Question(
            _("What was F at age 13?"),
            _("F = ln(N / next month's N) - M."),
            math.log(n[-2] / n[-1]) - m,
            f"{here}E{last - 1}",
            "0.000",
            0.005,
            {
                math.log(n[-2] / n[-1]): _("That is Z. Take M off it."),
                caught[-2] / n[-2]: _("C / N is a harvest rate, not F."),
            },
            working=_("ln({n:,.0f} / {later:,.0f}) - 0.25.", n=n[-2], later=n[-1]),
        ),
        Question(
            _("How many were recruited, at age 5?"),
            _("Copy Pope's step up the column."),
            n[0],
            f"{here}D{first}",
            working=_(
                "Eight more steps back. The catches alone add up to {total:,.0f}; most of the rest died naturally.",
                total=sum(caught),
            ),
        ),
        Question(
            _("How many does the full VPA find at age 5 in March 1999?"),
            _("On Work, enter =OCTO_VPA_N(Catch,0.25). It finds each terminal F by the paper's rule."),
            usual.rows[_MARCH_1999][2],
            f"=INDEX(N,{_MARCH_1999 + 1},3)",
            working=_(
                "It is {gap:+.2%} from the answer by hand, though the terminal F is another.",
                gap=usual.rows[_MARCH_1999][2] / n[0] - 1,
            ),
        ),
        Question(
            _("And if M is 0.3?"),
            _("Change the second argument."),
            higher.rows[_MARCH_1999][2],
            f"=INDEX(N_higher_M,{_MARCH_1999 + 1},3)",
            working=_(
                "That is {gap:+.0%}: more deaths must have come out of more recruits.",
                gap=higher.rows[_MARCH_1999][2] / usual.rows[_MARCH_1999][2] - 1,
            ),
        ),
    ]


EXERCISE = Exercise(
    _("2-vpa"),
    _("Exercise 2. Virtual population analysis"),
    _("A cohort's catches, and its losses to natural causes, tell how large it must have been."),
    _(
        "A guessed terminal F and the paper's rule give nearly the same recruits, since the catches soon outweigh the "
        "guess. M is not forgiven so: a fifth more M gives over a quarter more recruits."
    ),
    60,
    _lay_out,
    (
        _(
            "A cohort is the animals recruited in one month. It runs down a diagonal of the catch table. Its "
            "numbers fall by fishing, at the rate F, and by natural deaths, at the rate M: `N(t+1) = N(t) "
            "exp(-Z)`, with `Z = F + M`. The catch is fishing's share of the deaths: `C = N (F / Z) (1 - "
            "exp(-Z))`."
        ),
        _(
            "The VPA runs this backwards. Guess F at the last age, and the catch gives N there. Pope's step "
            "then supposes that all the catch is taken in the middle of the month: `N(t) = N(t+1) exp(M) + C "
            "exp(M / 2)`."
        ),
        _(
            "Each step back adds a known catch, so the guess matters less and less where fishing is heavy. "
            "The latest cohorts have had few steps, and rest mostly on the guess. M is assumed, and never "
            "found."
        ),
    ),
    (
        _("Which months of the table would you trust least, and which does a manager ask about?"),
        _("Octopus die after spawning. What does a constant M then do to F at the oldest ages?"),
    ),
)
