"""Exercise 1: from landings to catch at age, on simulated data whose true ages are known."""

from statistics import NormalDist

from octocalc.messages import _, joined
from octocalc.sheets.refs import Call
from octocalc.tables.grid import Table
from octocalc.workshop.exercise import Bench, Exercise, Question

_LANDED_T = 90
_SAMPLE = [["T7", 420, 620], ["T8", 510, 390], ["T9", 360, 245], ["T10", 210, 130]]  # kg, and mean g
_AGES = [[5, 0, 100], [6, 150, 200], [7, 250, 330], [8, 400, 520]]  # lower limit and mean, in g
_TRUE_CATCH = [
    [90_000, 30_000, 60_000, 25_000],
    [20_000, 110_000, 25_000, 40_000],
    [15_000, 20_000, 140_000, 15_000],
]
_CLASSES, _CV = range(0, 1000, 50), 0.2


def _catch_at_weight() -> Table:
    ages = [NormalDist(mean, _CV * mean) for _age, _limit, mean in _AGES]
    shares = [[age.cdf(low + 50) - age.cdf(low) for age in ages] for low in _CLASSES]
    return [
        [_("year"), _("month"), *_CLASSES],
        *(
            [2020, month, *(round(sum(n * p for n, p in zip(caught, row, strict=True))) for row in shares)]
            for month, caught in enumerate(_TRUE_CATCH, 1)
        ),
    ]


def _lay_out(bench: Bench) -> list[Question]:
    sheet = bench.book.sheet(
        _("Data"),
        _("A factory sample, and catch at weight (simulated)"),
        _("Each weight class is headed by its lower limit, in grams. The catch is in numbers."),
    )
    bench.data(sheet, "Sample", [[_("grade"), _("kg sampled"), _("mean weight (g)")], *_SAMPLE])
    ages = bench.data(sheet, "Ages", [[_("age"), _("min_weight"), _("weight")], *_AGES])
    catch = bench.data(sheet, "Catch_at_weight", _catch_at_weight())
    bench.result("Sliced", _("Slicing"), Call.of("OCTO_SLICE", catch, ages), "#,##0")
    bench.result("Decomposed", _("Decomposition"), Call.of("OCTO_POLYMODAL", catch, ages), "#,##0")

    def in_classes(month: int, low: int, high: int) -> float:
        return sum(catch.rows[month][2 + low // 50 : 2 + high // 50])

    factor = 1000 * _LANDED_T / (420 + 510 + 360 + 210)
    raising = f"{1000 * _LANDED_T}/SUM(INDEX(Sample,0,2))"
    return [
        Question(
            _("A fleet landed 90 t in one month. By what factor must its sample be raised?"),
            _("Divide the landings by the whole sample, in the same unit."),
            factor,
            f"={raising}",
            "0.0",
            traps={factor / 1000: _("The landings are in tonnes, and the sample in kg.")},
            working=_("90 t is 90,000 kg, and the sample weighs 1,500 kg: 90,000 / 1,500."),
        ),
        Question(
            _("How many octopus of grade T8 did it land?"),
            _("Raise the grade's sampled weight, then divide by the weight of one animal."),
            factor * 510_000 / 390,
            f"={raising}*INDEX(Sample,3,2)*1000/INDEX(Sample,3,3)",
            traps={factor * 510 / 390: _("The sample is in kg, and the mean weight in g.")},
            working=_("510 kg x 60 = 30,600 kg of T8, at 0.39 kg an animal."),
        ),
        Question(
            _("By slicing, how many were caught at age 7 in January?"),
            _("Add up the classes from the lower limit of age 7 to just under that of age 8."),
            in_classes(1, 250, 400),
            "=SUM(INDEX(Catch_at_weight,2,8),INDEX(Catch_at_weight,2,9),INDEX(Catch_at_weight,2,10))",
            traps={in_classes(1, 250, 450): _("The class headed 400 belongs to age 8.")},
            working=_(
                "The classes 250, 300 and 350 of January: {counts}.",
                counts=joined(
                    (_("{x:,.0f}", x=in_classes(1, low, low + 50)) for low in (250, 300, 350)), " + "
                ),
            ),
        ),
        Question(
            _("By slicing, how many were caught at age 8 in March?"),
            _("On Work, enter =OCTO_SLICE(Catch_at_weight,Ages)"),
            in_classes(3, 400, 1000),
            "=INDEX(Sliced,4,6)",
            working=_("Every animal of 400 g or more in March, whatever its true age."),
        ),
        Question(
            _("And by decomposition, which allows for ages that overlap in weight?"),
            _("Lower down, enter =OCTO_POLYMODAL(Catch_at_weight,Ages)"),
            _TRUE_CATCH[2][3],
            "=INDEX(Decomposed,4,6)",
            traps={in_classes(3, 400, 1000): _("That is the sliced number.")},
            working=_(
                "The mixture of four ages that best fits the classes of March. It finds the simulated number again."
            ),
        ),
    ]


EXERCISE = Exercise(
    _("1-landings-to-ages"),
    _("Exercise 1. From landings to ages"),
    _(
        "Octopus are landed in tonnes and graded by weight, but a VPA needs numbers at age. These data are simulated."
    ),
    _(
        "The simulation put 15,000 animals at age 8 in March. Slicing finds twice as many, since it takes the "
        "heaviest of a strong age 7 for age 8. It so blurs strong and weak cohorts, which decomposition tells apart."
    ),
    45,
    _lay_out,
    (
        _(
            "Factories sort octopus into commercial grades by weight. A sample of a fleet's grades is raised "
            "to its landings: `raising factor = landings / weight sampled`. A grade's raised weight, divided "
            "by the mean weight of one animal, is its catch in numbers."
        ),
        _(
            "A growth curve then turns weights into ages. Slicing cuts the weight axis at the limits between "
            "ages, and gives each class to one age. It is simple, and wrong wherever animals of two ages "
            "weigh the same."
        ),
        _(
            "Polymodal decomposition gives each age a bell curve of weights, and finds how many of each age "
            "best add up to the catch in every class. Draw two overlapping bells of unequal height, and cut "
            "between them: the small one gains more than it loses."
        ),
    ),
    (
        _("Which months, ports or fleets go unsampled at home, and whose sample would you borrow for them?"),
        _("Are your landings weighed whole or gutted? And the grades?"),
    ),
)
