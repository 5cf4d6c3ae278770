"""What has changed since the last advice, and whether new data or a new setting did it.

Today's settings are rerun on the data up to the earlier advice's last period. The step from the earlier advice to
that rerun is put down to the settings, and the step from the rerun to today's advice to the data.
"""

import re
from dataclasses import astuple, dataclass, replace
from typing import Any, Literal

import numpy as np

from octocalc import __version__
from octocalc.messages import Text, _, catalogue, collect_warnings, joined, translation
from octocalc.methods.advice.functions.recommend import recommend
from octocalc.methods.advice.inputs.draws import DRAWS, SOURCES
from octocalc.methods.assessment.inputs.case import example
from octocalc.methods.assessment.inputs.catch import read_catch
from octocalc.methods.assessment.inputs.scenarios import read_corrections
from octocalc.methods.stock.inputs import history as kept
from octocalc.methods.stock.inputs.history import Advice, Input, Kept
from octocalc.methods.stock.inputs.passed_on import pass_on
from octocalc.registry import Outcome, call, lookup, worksheet_function
from octocalc.tables.age_table import AgeTable
from octocalc.tables.grid import Grid, Table
from octocalc.tables.records import read_records
from octocalc.tables.time.periods import Periods
from octocalc.tables.time.years import years_in

_HISTORY = _("The table of the advice that was kept. Its last row is compared with today.")
_RERUN = [_("rule"), _("gain_percent"), _("spr"), _("problem")]
_NO_DRAWS = {
    "draws": DRAWS[0],
    "errors": "; ".join(f"{source}=0" for source in SOURCES),
}  # they choose no rule
_REVISED = 1e-3  # a change in an age's whole catch, as a share of it
_SEEN = 0.05  # points: a smaller change is not put in words
_NAMED = 5  # settings in a sentence


class Recommending(dict[str, Any]):
    """The arguments of OCTO_RECOMMEND that choose the rule."""


pass_on(Recommending, recommend, "OCTO_RECOMMEND", leaving_out="catch show errors draws level seed")


@worksheet_function(
    "OCTO_FINGERPRINT",
    _("A short text that changes whenever these cells do: a short row as it reads, or else a digest."),
    example=lambda: {"cells": example("catch")["catch"]},
    cells=_("Any cells."),
    with_errors=_("yes takes an error value like any other, for cells whose own readers judge it."),
)
def fingerprint(cells: Grid | None = None, with_errors: bool = False) -> Table:
    if cells and not with_errors:
        kept.refuse_errors(cells)
    return [[kept.fingerprint(cells)]]


def _small() -> dict[str, Any]:
    search = {"hypotheses": "none", "max_months": 1, "efforts": 1, "plus_group": "none"}
    return example("catch", "m", "weight", "maturity") | search


@worksheet_function(
    "OCTO_RERUN",
    _("The rule that today's settings recommend from the data that the last advice had."),
    example=lambda: {"history": kept.example_history(), **_small()},
    catch=_("As for {function}.", function="OCTO_RECOMMEND"),
    history=_HISTORY,
    tuned=_("As for {function}.", function="OCTO_CHOOSE_F_LAST"),
    **dict.fromkeys(("indices", "shrinkage"), _("As for {function}.", function="OCTO_TUNED_F")),
)
def rerun(
    catch: Grid,
    history: Grid | None = None,
    settings: Recommending = Recommending(),  # noqa: B008
    indices: Grid | None = None,
    shrinkage: float = 0.5,
    tuned: bool | None = None,
    lang: str = "en",
) -> Table:
    earlier = kept.read_last(history, lang)
    if earlier is None:
        return [_RERUN, [None] * len(_RERUN)]
    with collect_warnings():  # today's results give them
        table, reported = read_catch(catch)
    end = kept.periods_until(table, earlier.period)
    if end in (0, len(table.periods)):
        problem = _("today's catch has no period {period}.", period=earlier.period)
        return [_RERUN, [None, None, None, None if end else problem]]
    values = np.where(np.arange(len(table.ages)) < reported[:, None], table.values, np.nan)
    shorter = replace(table, values=values[:end], periods=table.periods.before(end)).table()
    with collect_warnings():
        given = settings | _settings_until(settings, table.periods, end) | {"catch": shorter, "lang": lang}
    outcome = _last_f(given | {"indices": indices, "shrinkage": shrinkage}, tuned)
    if outcome.error is None:
        outcome = call("OCTO_RECOMMEND", **given | _NO_DRAWS | {"f_last": outcome.cells})
    if outcome.error is not None:
        return [_RERUN, [None, None, None, outcome.error]]
    return [_RERUN, [*astuple(kept.read_advice(Grid.of(outcome.cells))), None]]


def _settings_until(settings: Recommending, periods: Periods, end: int) -> dict[str, Any]:
    """The settings that name periods, with those from `end` on left out."""
    source, multiplier = read_corrections(settings["corrections"], periods)
    corrected = [i for i in range(end) if source[i] != i or multiplier[i] != 1]
    labels, header = periods.labels(), [*periods.header, "f_multiplier", "same_as_month"]
    rows = [[*labels[i], multiplier[i], periods.step[source[i]]] for i in corrected]
    cut: dict[str, Any] = {"corrections": [header, *rows] if rows else None}
    if (span := years_in(settings["years"], periods.years)) and span[0] <= periods.year[end - 1]:
        cut["years"] = f"{span[0]}-{min(span[1], periods.year[end - 1])}"
    if (oldest := settings["f_oldest"]) and (len(oldest.rows), oldest.width) == (1, len(periods)):
        cut["f_oldest"] = [oldest.rows[0][:end]]
    return cut


def _last_f(given: dict[str, Any], tuned: bool | None) -> Outcome:
    """Tuned afresh, where the advice is tuned."""
    fitted = Outcome([])
    if given["indices"] and tuned is not False:
        taken = [argument.name for argument in lookup("OCTO_TUNED_F").arguments]
        fitted = call("OCTO_TUNED_F", **{name: given.get(name) for name in taken})
    if fitted.error is not None:
        return fitted
    return call("OCTO_CHOOSE_F_LAST", tuned, fitted.cells, given["f_last"], given["lang"])


def _example() -> dict[str, Any]:
    given = _small()
    return {
        "recommended": call("RECOMMEND", **given, draws=20).cells,
        "catch": given["catch"],
        "inputs": [kept.INPUTS_HEADER, ["M", "setting", "M", "0.25"]],
        "rerun": call("RERUN", **given, history=kept.example_history()).cells,
        "history": kept.example_history(),
    }


@worksheet_function(
    "OCTO_CHANGES",
    _("What has changed since the last advice, and how much of it new data and new settings each did."),
    example=_example,
    recommended=_("The rules of OCTO_RECOMMEND."),
    catch=_("As for {function}.", function="OCTO_RECOMMEND"),
    inputs=_(
        "A row an input: name, kind (data, setting or other), input (its label) and value (its fingerprint)."
    ),
    rerun=_("The result of OCTO_RERUN."),
    history=_HISTORY,
    show=_("table, or words: a few sentences in one cell."),
)
def changes(
    recommended: Grid,
    catch: Grid,
    inputs: Grid,
    rerun: Grid,
    history: Grid | None = None,
    show: Literal["table", "words"] = "table",
    lang: str = "en",
) -> Table:
    with collect_warnings():
        table = read_catch(catch)[0]
    today, earlier = kept.read_advice(recommended), kept.read_last(history, lang)
    if earlier is None:
        first = _("No earlier advice is kept in this workbook.")
        return [[first]] if show == "words" else _table([None] * 2 + [(table.periods.name(-1), today)])
    change = _compare(earlier, today, table, kept.read_inputs(inputs), rerun, lang)
    return [[change.words()]] if show == "words" else change.table()


def _table(stages: list[tuple[str, Advice] | None], parts: list[Any] | None = None) -> Table:
    """From each stage's last period and advice, and the parts of the change in gain and in SPR."""
    columns = [
        [stage[0], stage[1].rule, stage[1].gain, 100 * stage[1].spr] if stage else [None] * 4
        for stage in stages
    ]
    columns += [[None, None, *part] for part in parts or [[None] * 2] * 2]
    labels = _("Data to"), _("Advice"), _("Gain from it (%)"), _("Spawning potential (%)")
    header = [_("topic"), _("earlier"), _("rerun"), _("today"), _("by_settings"), _("by_data")]
    return [header, *map(list, zip(labels, *columns, strict=True))]


@dataclass(frozen=True)
class _Change:
    earlier: Kept
    today: Advice
    period: str
    rerun: Advice | None
    problem: str
    settings: list[Text]  # those that changed, in words
    revised: bool  # whether the data that the earlier advice had are not what they were

    @property
    def extended(self) -> bool:
        return self.period != self.earlier.period

    @property
    def between(self) -> Advice | None:
        """The advice once the settings had changed, and before the data did; None if that is not known."""
        if self.earlier.inputs and not self.settings:
            return self.earlier.advice
        return self.rerun if self.extended else None if self.revised else self.today

    def parts(self) -> list[Any] | None:
        """The points of gain and of SPR that the settings moved, and those that the data did."""
        if self.between is None:
            return None
        stages = self.earlier.advice, self.between, self.today
        return np.diff([(one.gain, 100 * one.spr) for one in stages], axis=0).round(6).tolist()

    def table(self) -> Table:
        then, rerun = self.earlier.period, self.rerun if self.extended else self.today
        return _table(
            [(then, self.earlier.advice), (then, rerun) if rerun else None, (self.period, self.today)],
            self.parts(),
        )

    def words(self) -> Text:
        earlier, then, now = self.earlier, self.earlier.advice, self.today
        if earlier.inputs and not (self.settings or self.extended or self.revised):
            return _("No data or setting has changed since the advice of {date}.", date=earlier.date)
        said = [
            _("The advice is the same as that of {date}.", date=earlier.date)
            if then.rule == now.rule
            else _("The advice has changed. That of {date} was: {rule}.", date=earlier.date, rule=then.rule)
        ]
        if abs(now.gain - then.gain) >= _SEEN:
            said.append(_("The gain went from {then:+.1f}% to {now:+.1f}%.", then=then.gain, now=now.gain))
        if 100 * abs(now.spr - then.spr) >= _SEEN:
            said.append(
                _("Spawning potential went from {then:.1%} to {now:.1%}.", then=then.spr, now=now.spr)
            )
        return joined(said + self._causes())

    def _causes(self) -> list[Text]:
        said = [
            _("New data: the catch now ends in {now}, not {then}.", now=self.period, then=self.earlier.period)
        ]
        said = said * self.extended + [_("Earlier data were revised.")] * self.revised
        if not self.earlier.inputs:
            said.append(
                _(
                    "The earlier settings were not kept, so any difference on the same years is put down to them."
                )
            )
        elif not self.settings:
            return [*said, _("No setting changed, so any change comes from the data.")]
        else:
            more = [_("and {count} more", count=len(self.settings) - _NAMED)] * (len(self.settings) > _NAMED)
            said.append(_("New settings: {list}.", list=joined(self.settings[:_NAMED] + more, "; ")))
        if not (self.extended or self.revised):
            return [*said, _("The data are the same, so any change comes from the settings.")]
        parts, between = self.parts(), self.between
        if parts is None or between is None:
            why = self.problem or _("both changed for the same years.")
            return [*said, _("The two effects cannot be told apart: {reason}", reason=why)]
        (settings, _spr), (data, _spr) = parts
        if not np.isnan(settings):
            said.append(
                _(
                    "The settings moved the gain by {settings:+.1f} points, and the new data by {data:+.1f}.",
                    settings=settings,
                    data=data,
                )
            )
        said += [_("The revisions are counted with the settings.")] * self.revised
        rules = self.earlier.advice.rule, self.today.rule
        if rules[0] != rules[1]:
            by = _("The new data changed the rule."), _("The settings changed the rule.")
            said.append(dict(zip(rules, by, strict=True)).get(between.rule, _("Both changed the rule.")))
        return said


def _compare(
    earlier: Kept, today: Advice, catch: AgeTable, inputs: dict[str, Input], rerun: Grid, lang: str
) -> _Change:
    records = read_records(rerun, _RERUN, empty=True, totals=True)
    again = kept.read_advice(rerun) if records.has_values("rule") else None
    problem = "".join(records.texts("problem", ""))
    differing = [
        (one, then)
        for name, one in inputs.items()
        if (then := earlier.inputs.get(name, one.value)) != one.value
    ]
    settings = [_setting(one, then, lang) for one, then in differing if one.kind == kept.SETTING]
    if earlier.version not in ("", __version__):
        settings.append(_setting(Input(kept.SETTING, "octocalc", __version__), earlier.version, "en"))
    end = kept.periods_until(catch, earlier.period)
    revised = any(one.kind == kept.DATA for one, _then in differing)
    if revised and end < len(
        catch.periods
    ):  # new rows changed the fingerprints too, so look at the catch itself
        caught = catch.values[:end].sum(axis=0)
        revised = bool(end) and (
            len(caught) != len(earlier.caught) or not np.allclose(caught, earlier.caught, _REVISED)
        )
    return _Change(earlier, today, catch.periods.name(-1), again, problem, settings, revised)


def _setting(one: Input, then: str, lang: str) -> Text:
    """Its label is in the workbook's language, which may not be `lang`."""
    english = next((text for text, french in catalogue("fr").items() if french == one.label), one.label)
    label = translation(english, lang)
    if then.startswith(kept.DIGEST) or one.value.startswith(kept.DIGEST):
        return _("{name} (edited)", name=label)
    old, new = (re.sub(r"(?<=\d)\.(?=\d)", "." if lang == "en" else ",", text) for text in (then, one.value))
    return _("{name} from {old} to {new}", name=label, old=old, new=new)
