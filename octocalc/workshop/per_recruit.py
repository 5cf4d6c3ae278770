"""Exercise 3: yield and spawners per recruit, for an invented exploitation pattern."""

import numpy as np

from octocalc.messages import _
from octocalc.methods.assessment.data import senegal
from octocalc.numerics.equations import catch_fraction, survival
from octocalc.sheets.refs import Call
from octocalc.workshop.exercise import Bench, Exercise, Question
from octocalc.workshop.marking import SHARE

_F = np.array([0.02, 0.05, 0.15, 0.3, 0.45, 0.6, 0.6, 0.6, 0.6, 0.6])


def _lay_out(bench: Bench) -> list[Question]:
    sheet = bench.book.sheet(
        _("Data"),
        _("1,000 recruits, followed through life"),
        _(
            "M is 0.25 a month, and weights are in grams. F is invented. Fill in the yellow columns from the top down."
        ),
        inputs=True,
    )
    weight, mature = np.array([row[1:3] for row in senegal.ages()[1:]], dtype=float).T
    rows = np.transpose([range(5, 15), _F, weight, mature]).tolist()
    ages = bench.data(
        sheet, "Ages", [[_("age"), "f", _("weight"), _("maturity")], *rows], ["0", "0.00", "#,##0"]
    )
    first, last = ages.area.top + 2, ages.area.bottom + 1  # as a formula numbers its rows
    sheet.constants([["N", _("catch"), _("yield (g)")], [0, 0, 0]], f"F{first - 1}")
    sheet.put(first - 1, 5, 1000, {"num_format": "#,##0.0"})
    for r in range(first, last + 1):
        if r > first:
            bench.to_fill(sheet, r - 1, 5, f"=F{r - 1}*EXP(-B{r - 1}-0.25)", "#,##0.0")
        bench.to_fill(sheet, r - 1, 6, f"=F{r}*B{r}/(B{r}+0.25)*(1-EXP(-B{r}-0.25))", "0.0")
        bench.to_fill(sheet, r - 1, 7, f"=G{r}*C{r}", "#,##0")
    stock = ages, senegal.M, ages, ages
    curve = bench.result("Curve", _("Per recruit"), Call.of("OCTO_PER_RECRUIT", *stock), "0.00")
    points = bench.result("Points", _("Reference points"), Call.of("OCTO_REFERENCE_POINTS", *stock), "0.00")

    z = _F + senegal.M
    n = 1000 * survival(np.cumsum(z) - z)
    caught, here = n * catch_fraction(_F, senegal.M), f"'{sheet.name}'!"
    return [
        Question(
            _("How many of the 1,000 recruits reach age 8?"),
            _("Each month, N is multiplied by exp(-Z), with Z = F + M."),
            n[3],
            f"={here}F{first + 3}",
            "0.0",
            traps={n[4]: _("That is the end of age 8, not its start.")},
            working=_("Three months pass, with F = 0.02, 0.05 and 0.15: 1,000 x exp(-0.22 - 3 x 0.25)."),
        ),
        Question(
            _("How many are caught at age 8?"),
            _("C = N (F / Z) (1 - exp(-Z))."),
            caught[3],
            f"={here}G{first + 3}",
            "0.0",
            traps={n[3] - n[4]: _("That counts the natural deaths too.")},
            working=_("{n:.1f} x (0.3 / 0.55) x (1 - exp(-0.55)).", n=n[3]),
        ),
        Question(
            _("What is the yield per recruit, in grams?"),
            _("Add up catch times weight over the ages, and divide by the recruits."),
            caught @ weight / 1000,
            f"=SUM({here}H{first}:H{last})/1000",
            "0.0",
            working=_(
                "The yield column adds up to {total:,.0f} g, from 1,000 recruits.", total=caught @ weight
            ),
        ),
        Question(
            _("What share of the unfished spawning biomass is left (SPR, from 0 to 1)?"),
            _("On Work, enter =OCTO_PER_RECRUIT(Ages,0.25,Ages,Ages) and read the row of multiplier 1."),
            curve.rows[11][4],
            "=INDEX(Curve,12,5)",
            "0.000",
            0.002,
            working=_("The spawning biomass at multiplier 1, over that at multiplier 0."),
            scale=SHARE,
        ),
        Question(
            _("By what must F be multiplied to give the highest yield?"),
            _("Enter =OCTO_REFERENCE_POINTS with the same arguments, and divide Fmax by the current F."),
            points.rows[2][1] / points.rows[1][1],
            "=INDEX(Points,3,2)/INDEX(Points,2,2)",
            "0.00",
            0.01,
            {points.rows[2][1]: _("That is Fmax itself.")},
            working=_(
                "Fmax is {best:.3f} and the current F is {now:.3f}.",
                best=points.rows[2][1],
                now=points.rows[1][1],
            ),
        ),
    ]


EXERCISE = Exercise(
    _("3-per-recruit"),
    _("Exercise 3. Yield per recruit"),
    _("An octopus left in the sea grows fast, but may die. How hard should it be fished?"),
    _(
        "Less fishing would land more, but only a little, since the yield curve is flat at its top. "
        "The spawners gain far more than the yield does, so always read the two together."
    ),
    60,
    _lay_out,
    (
        _(
            "Recruitment is not known in advance, so ask what one recruit gives. Follow 1,000 of them through "
            "life with the two equations of the VPA, this time forwards. `Yield per recruit = sum of (catch "
            "x weight) / recruits`."
        ),
        _(
            "Multiply every F by one factor, and do it again. With little fishing, most animals die "
            "naturally. With much, they are caught before they have grown. The top of the curve is Fmax; F0.1 "
            "is where its slope has fallen to a tenth of the first."
        ),
        _(
            "The same survivors, times weight and share mature, give the spawners per recruit. SPR is their "
            "ratio to those with no fishing. Yield per recruit says nothing of next year's recruits: SPR is "
            "the guard for those."
        ),
    ),
    (
        _(
            "The curve is flat near its top. What do boats gain from less effort, even if the catch is the "
            "same?"
        ),
        _("Would you give a manager Fmax as a target, or as a limit?"),
    ),
)
