"""The table of rival hypotheses, and the VPA under each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octocalc.messages import InputError, ModelError, Text, _, collect_warnings, joined, note, warn
from octocalc.methods.advice.model import hypotheses as model
from octocalc.methods.assessment.inputs.case import Assessment, solve
from octocalc.methods.assessment.inputs.terminal import read_f_oldest
from octocalc.methods.assessment.model.projection import Stock
from octocalc.methods.assessment.model.terminal import MeanOfAges, MeanOfYears, reference_ages
from octocalc.numerics.equations import Array
from octocalc.registry.cache import cached, hashed_once
from octocalc.tables.grid import Grid, Table, show
from octocalc.tables.numbers import looks_numeric
from octocalc.tables.records import Records, read_records
from octocalc.tables.words import key, spellings, unknown

HEADER = (
    _("hypothesis"),
    _("prior_weight"),
    _("death_lag"),
    _("m_multiplier"),
    _("plus_group"),
    _("f_oldest"),
)
COLUMNS = (*map(str.__str__, HEADER), "weight")
CHOICES = (_("standard"), _("none"))
STANDARD = Grid.of("standard", "hypotheses")
STANDARD_HELP = {
    "hypotheses": _(
        "standard, none, or a table under the headers hypothesis, prior_weight (or weight), death_lag, "
        "m_multiplier, plus_group and f_oldest. Default: standard."
    ),
    "plus_group": _(
        "For hypotheses that leave it blank: none, terminal or dynamic. Default: by the last age's label."
    ),
}
MAX_HYPOTHESES = 100
# How finely hypotheses and their draws are solved. A terminal F that takes longer to settle is drifting to 0.
FINE, QUICK = {"tolerance": 1e-7, "max_iterations": 250}, {"tolerance": 1e-3, "max_iterations": 60}
_NOTES = ("note", "notes", "comment", "commentaire", "remarks", "remarques", "source")
_PLUS_GROUPS = ("none", "terminal", "dynamic")


@dataclass(frozen=True)
class Rival:
    """A hypothesis. One whose VPA has no answer has no `stock`, and a `weight` of 0."""

    name: str
    assessment: Assessment
    usual_m: Array  # without spawning deaths
    prior: float = 1.0
    weight: float = 1.0
    stock: Stock | None = None

    @property
    def checks(self) -> Array:
        steps = self.assessment.catch.periods.steps_per_year
        return model.checks(self.stock, self.usual_m, steps) if self.stock else np.full(3, np.nan)


def standard_table() -> Table:
    """Six ages at death, each under three readings of the oldest ages; then a lower and a higher M."""

    def deaths(lag: float | None) -> str:
        if lag is None:
            return _("No spawning deaths")
        if lag < 0:
            return _("Maturity and death sooner than the ogive says")
        return _("Death {lag:g} months after maturity", lag=lag) if lag else _("Death at maturity")

    oldest = [
        (_("oldest fished like the rest"), "terminal", "x 1"),
        (_("oldest fished harder"), "terminal", "x 1.3"),
        (_("plus group as a pool"), "dynamic", "x 1"),
    ]
    rows: Table = [
        [
            joined([deaths(lag), words], "; "),
            3 if lag is None else 1,
            CHOICES[1] if lag is None else lag,
            1,
            *rule,
        ]
        for lag in (None, 2.5, 1.5, 0.75, 0, -0.75)
        for words, *rule in oldest
    ]
    for words, factor in ((_("lower M"), 0.75), (_("higher M"), 1.33)):
        rows.append([joined([deaths(1.5), words], "; "), 1, 1.5, factor, "terminal", "x 1.15"])
    return [list(HEADER), *rows]


def as_given(inputs: Assessment) -> tuple[Rival, ...]:
    """The one hypothesis of a function that was given none."""
    return (Rival(_("The inputs as given"), inputs, inputs.m, stock=inputs.stock(solve(inputs))),)


@cached
def read_rivals(
    grid: Grid | None, inputs: Assessment, maturity: Array, tuned: bool = False
) -> tuple[Rival, ...]:
    """Every hypothesis with its VPA and weight. `tuned`: the last period's F was fitted under the inputs as given."""
    names: list[Any] = []
    if grid and (at := grid.single()):
        word = show(grid.rows[at[0]][at[1]])
        if key(word) in spellings("none"):
            return as_given(inputs)
        if key(word) not in spellings("standard"):
            grid.refuse(
                joined([unknown(word, CHOICES), _("Or give a table of hypotheses, with its header.")])
            )
        table = standard_table()
        grid, names = Grid.of(table, grid.name), [row[0] for row in table[1:]]
        _say_what_the_standard_set_assumes(inputs, maturity)
    if grid is None:
        return as_given(inputs)
    records = read_records(grid, optional=COLUMNS, aliases={"hypothesis": ("name", "nom")})
    rivals = _read(records, names, inputs, maturity)
    if tuned:
        rivals = _with_last_f(rivals, _in_proportion(inputs.stock(solve(inputs)), inputs))
    elif isinstance(inputs.f_last, MeanOfYears) and not _has_last_f(inputs):
        note(
            _(
                "The rule for the last period's F meets an empty cell. Each age's mean F over the years stands in."
            )
        )
        start = np.full(len(inputs.catch.ages), inputs.m.mean() + 0.01)
        rivals = [replace(rival, assessment=replace(rival.assessment, f_last=start)) for rival in rivals]
        rivals = _with_last_f(rivals, _mean_f)
    return _weighed(_solved(rivals), checked=records.has_values("prior_weight"))


def _say_what_the_standard_set_assumes(inputs: Assessment, maturity: Array) -> None:
    if maturity[:, 0].mean() >= 0.5:
        warn(
            _(
                "Even the youngest age is mature, so the standard hypotheses cannot place the deaths "
                "after spawning. Check maturity."
            )
        )
    if inputs.catch.periods.steps_per_year == 1:
        warn(
            _(
                "The standard hypotheses are for animals that spawn once and die within months, and these data are "
                "yearly. Give your own hypotheses, or none."
            )
        )
    if not inputs.catch.ages.plus:
        note(_("The standard hypotheses take the last age to hold every older animal that was caught."))
    if not isinstance(inputs.f_oldest, MeanOfAges):
        warn(
            _(
                "The standard hypotheses have their own f_oldest. To use yours, give a table with that column blank."
            )
        )


def _read(records: Records, names: list[Any], inputs: Assessment, maturity: Array) -> list[Rival]:
    grid, table = records.grid, inputs.catch
    if len(records) > MAX_HYPOTHESES:
        grid.refuse(_("give at most {most} hypotheses.", most=MAX_HYPOTHESES))
    for c, head in records.headed.items():
        if c in records.columns.values() or key(show(head)) in _NOTES:
            continue
        if any(looks_numeric(grid.rows[r][c]) for r in records.rows):
            grid.fail(records.header_row, c, unknown(show(head), COLUMNS))
        warn(_("The hypotheses' column '{name}' is only a label: it changes no result.", name=show(head)))
    weighed = [name for name in ("prior_weight", "weight") if records.has_values(name)]
    if len(weighed) > 1:
        grid.refuse(
            _("give prior_weight, which the checks adjust, or weight, which is used as it is; not both.")
        )
    priors = records.numbers(weighed[0], low=0) if weighed else np.ones(len(records))
    if not priors.any():
        grid.refuse(_("every weight is 0. Give some hypothesis a weight."))
    factors = records.numbers("m_multiplier", 1.0, low=0.05, high=20)
    groups = records.options("plus_group", _PLUS_GROUPS, inputs.plus_group)
    rivals = []
    for i, name in enumerate(names or records.texts("hypothesis", "")):
        group: Any = groups[i]
        if len(table.ages) < 3 and group != "none":
            raise InputError(_("a VPA needs at least two periods, and two ages besides any plus group."))
        usual_m = m = inputs.m * factors[i]
        if (lag := _lag(records, i)) is not None:
            if not (maturity > 0).any():
                raise InputError(_("Spawning deaths need maturity. Give each age its share mature."))
            months = 12 // table.periods.steps_per_year
            m = m + model.spawning_deaths(maturity.mean(axis=0), lag, months, group != "none")
        rival = replace(inputs, m=m, plus_group=group, f_oldest=_oldest(records, i, inputs, group))
        name = name or _("Hypothesis {number}", number=i + 1)
        rivals.append(Rival(name, rival, usual_m, priors[i] / priors.sum()))
    return rivals


def _lag(records: Records, i: int) -> float | None:
    cell = records.cells("death_lag")[i]
    if cell is None or (isinstance(cell, str) and key(cell) in spellings("none") | spellings("no")):
        return None
    return float(replace(records, rows=[records.rows[i]]).numbers("death_lag", low=-6, high=60)[0])


def _oldest(records: Records, i: int, inputs: Assessment, plus_group: str) -> Any:
    """The row's terminal rule. Under `terminal`, one that names no ages has the paper's: 9-12 for 5 to 14+."""
    cell, rule = records.cells("f_oldest")[i], inputs.f_oldest
    if cell is not None:
        where = records.grid.where(records.rows[i], records.columns["f_oldest"])
        rule = read_f_oldest(Grid.of(cell, where, decimal=records.grid.decimal), inputs.catch, plus_group)
    if isinstance(rule, MeanOfAges) and plus_group != "none":
        ages = rule.ages or reference_ages(len(inputs.catch.ages))
        true_ages = tuple(age for age in ages if age < len(inputs.catch.ages) - 2)
        return replace(rule, ages=true_ages or None if plus_group == "terminal" else None)
    return rule


def rests_on(rivals: Sequence[Rival]) -> Text:
    """The hypotheses in a sentence."""
    if len(rivals) == 1:
        return _("One hypothesis alone: {name}.", name=rivals[0].name)
    return _(
        "The results span {count} hypotheses, of which {live} fit the catches. Those with death after spawning "
        "weigh {share:.0%}.",
        count=len(rivals),
        live=sum(bool(rival.stock) for rival in rivals),
        share=sum(rival.weight for rival in rivals if (rival.assessment.m > rival.usual_m).any()),
    )


def families(assessments: Sequence[Assessment]) -> list[list[int]]:
    """The positions of those that can be run as one batch."""
    found: dict[Any, list[int]] = {}
    for i, one in enumerate(assessments):
        ages = one.f_oldest.ages if isinstance(one.f_oldest, MeanOfAges) else "numbers"
        found.setdefault((one.plus_group, ages), []).append(i)
    return list(found.values())


def stacked(family: Sequence[Assessment]) -> Assessment:
    """Assessments of one family as a batch."""

    def together(rules: list[Any]) -> Any:
        if isinstance(rules[0], MeanOfAges | MeanOfYears):
            return replace(rules[0], ratio=np.array([rule.ratio for rule in rules]))
        return np.array(rules)

    oldest, last = together([one.f_oldest for one in family]), together([one.f_last for one in family])
    return replace(family[0], m=np.array([one.m for one in family]), f_oldest=oldest, f_last=last)


def _solved(rivals: list[Rival]) -> list[Rival]:
    solved, failure = [replace(rival, stock=None) for rival in rivals], None
    for members in families([rival.assessment for rival in rivals]):
        batch = stacked([rivals[i].assessment for i in members])
        try:
            result = batch.run(**FINE)
        except ModelError as error:
            failure = error
            continue
        for j in np.flatnonzero(result.converged):
            stock = Stock(result.n[j], result.f[j], batch.m[j], batch.plus_group)
            solved[members[j]] = replace(rivals[members[j]], stock=stock)
    if not any(rival.stock and rival.prior for rival in solved):
        raise failure or ModelError(
            _(
                "The VPA converges under none of the hypotheses: the catch holds more old animals than M allows. "
                "Check that M is per {unit}, or give f_oldest and f_last as numbers.",
                unit=rivals[0].assessment.catch.periods.unit,
            )
        )
    return solved


def _weighed(rivals: list[Rival], checked: bool) -> tuple[Rival, ...]:
    weights = np.array([rival.prior * bool(rival.stock) for rival in rivals])
    found = np.array([rival.checks for rival in rivals])
    if not checked and (failed := [rival.name for rival in rivals if rival.prior and not rival.stock]):
        warn(
            _(
                "The VPA has no answer under: {names}. The others share their weight.",
                names=joined(failed, " / "),
            )
        )
    weights = model.reweighed(weights, found) if checked else weights / weights.sum()
    leader = int(weights.argmax())
    if checked and model.surprises(found[leader]).max() > 2.5:
        warn(
            _(
                "No hypothesis gives this stock an ordinary F, so the weights and intervals deserve little trust. "
                "See OCTO_HYPOTHESES, and check M and the catch of the oldest ages."
            )
        )
    solve(rivals[leader].assessment)  # for its warnings
    return tuple(
        hashed_once(replace(rival, weight=weight))
        for rival, weight in zip(rivals, weights.tolist(), strict=True)
    )


def _has_last_f(inputs: Assessment) -> bool:
    """Whether the rule for the last period gives every fished cell an F."""
    try:
        with collect_warnings():
            replace(inputs, f_oldest=np.ones(len(inputs.m))).run(max_iterations=1)
    except ModelError:
        return False
    return True


def _with_last_f(rivals: list[Rival], last_f: Callable[[Stock], Array]) -> list[Rival]:
    """The hypotheses, each with a last F that follows from a first run under it."""
    return [
        replace(rival, assessment=replace(rival.assessment, f_last=last_f(rival.stock)))
        if rival.stock
        else rival
        for rival in _solved(rivals)
    ]


def _mean_f(stock: Stock) -> Array:
    """By age, before the cohorts that the last period's F decides."""
    return np.maximum(stock.f[: max(len(stock.f) - stock.f.shape[1], 1)].mean(axis=0), 1e-6)


def _in_proportion(base: Stock, inputs: Assessment) -> Callable[[Stock], Array]:
    """An index tells the trend in F, not its level, so a tuned F moves with the level of the years before."""
    return lambda stock: np.asarray(inputs.f_last) * _mean_f(stock) / _mean_f(base)
