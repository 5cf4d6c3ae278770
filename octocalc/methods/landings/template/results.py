"""The landings template's results, as far as the catch at age."""

from dataclasses import dataclass

from octocalc.messages import _
from octocalc.methods.assessment.template.words import TONNES
from octocalc.methods.landings.template.inputs import Conversion
from octocalc.sheets import style
from octocalc.sheets.book import Book
from octocalc.sheets.plots import Series
from octocalc.sheets.refs import Call, Ref
from octocalc.sheets.sheet import POSITIVE, Sheet
from octocalc.sheets.words import Words
from octocalc.tables.references import Area

_COMPONENTS = 10  # curves on the chart
TONNAGE: Words = {
    "borrowed_from": _("Sample borrowed from"),
    "sample_t": _("Sample (t)"),
    "landings_t": _("Landings (t)"),
    "reported_t": _("As reported (t)"),
    "in_classes_t": _("In the classes (t)"),
    "difference_t": _("Difference (t)"),
}
WEIGHTS: Words = {
    "min_weight": _("From (g)"),
    "max_weight": _("Up to (g)"),
    "weight": _("Weight (g)"),
    "mean_weight_g": _("Mean weight (g)"),
    "weighed": _("Animals weighed"),
    "split_by": _("Split by"),
    "price": _("Price (per kg)"),
}
GROWTH: Words = {
    "time_unit": _("Unit of time"),
    "residual_cv": _("CV about the curve"),
    "w_inf": _("Asymptotic weight (g)"),
    "se_{name}": _("Standard error of {name}", name="*"),
    "von_bertalanffy": "von Bertalanffy",
    "fitted": _("Fitted weight (g)"),
    "observed": _("Observed weight (g)"),
}
FIT: Words = {"largest_gap_percent": _("Largest gap (%)"), "chi_square": _("Chi-square"), "p": "P"}
MORTALITY: Words = {
    "from_day": _("From day"),
    "to_day": _("To day"),
    "m_per_month": _("M (per month)"),
    "m_per_year": _("M (per year)"),
}


@dataclass(frozen=True)
class Converted:
    """The results that the assessment reads."""

    at_weight: Ref
    tonnage: Ref
    ages: Ref
    catch: Ref
    basis: Ref | None = None  # a sentence: whether tonnes are gutted or whole

    def name_basis(self, *sheets: Sheet) -> None:
        """Say above the tonnes on these sheets which kind of weight they are."""
        for sheet in sheets if self.basis else ():
            sheet.caption(f'=IFERROR(INDEX({self.basis and self.basis.name},1,1)&"","")')


def _long_sheet(book: Book, name: str, title: str, note: str, portrait: bool = False) -> Sheet:
    sheet = book.sheet(name, title, note, portrait=portrait)
    sheet.keep_header()
    return sheet


def conversion_results(book: Book, inputs: Conversion) -> Converted:
    at_weight, tonnage = _at_weight(book, inputs)
    ages = _growth(book, inputs, at_weight)
    note = _("Numbers, by the method chosen on Conversion. The assessment starts from this table.")
    sheet = _long_sheet(book, _("Catch at age"), _("Catch at age"), note, portrait=True)
    call = Call.of("OCTO_CATCH_AT_AGE", at_weight, ages, inputs.method, **inputs.mixture)
    catch = sheet.result("Catch", _("Catch at age"), call, None, TONNES, wide=True)
    _decomposition(book, inputs, at_weight, ages)
    call = Call.using(
        "OCTO_TONNAGE", inputs.raising | inputs.gutting, catch_at_weight=at_weight, output="note"
    )
    return Converted(
        at_weight, tonnage, ages, catch, book.calculate("Weight_basis", _("Gutted and whole weight"), call)
    )


def _at_weight(book: Book, inputs: Conversion) -> tuple[Ref, Ref]:
    note = _("Each sample raised to its landings, in tonnes as landed. Blue rows have a borrowed sample.")
    sheet = _long_sheet(book, _("Raised"), _("Landings by commercial grade"), note)
    call = Call.of("OCTO_RAISE", **inputs.raising)
    sheet.result("Raised", _("Landings by commercial grade"), call, None, "#,##0.0", wide=True, words=TONNAGE)
    sheet.highlight(Area(sheet.name, 5, 0, 20_000, 204), '=AND($C6<>"",A$5<>"")', style.NOTED)

    note = _("Numbers caught. Each class is headed by its lower limit, in g.")
    classes = _long_sheet(book, _("Catch at weight"), _("Catch at weight"), note)
    classes.xlsx.freeze_panes(5, 2)
    classes.xlsx.fit_to_pages(0, 1)
    classes.xlsx.repeat_columns(0, 1)
    call = Call.of("OCTO_CATCH_AT_WEIGHT", **inputs.raising, **inputs.splitting, **inputs.gutting)
    at_weight = classes.result("Catch_at_weight", _("Catch at weight"), call, None, TONNES, wide=True)

    note = _(
        "Left: the landings as reported, then in the classes' kind of weight, against numbers x class midpoints. "
        "The difference must be 0. Right: how each grade was split into classes."
    )
    sheet = _long_sheet(book, _("Tonnage"), _("No tonnage is lost or made"), note)
    gutting = {name: ref for name, ref in inputs.gutting.items() if name != "graded_as"}
    call = Call.of("OCTO_TONNAGE", at_weight, inputs.raising["landings"], **gutting)
    tonnage = sheet.result("Tonnage", _("Tonnage"), call, "A5", "#,##0.00", words=TONNAGE)
    call = Call.of(
        "OCTO_GRADES", inputs.raising["grades"], inputs.splitting["weighings"], inputs.splitting["shape"]
    )
    sheet.result("Grade_shapes", _("Commercial grades"), call, "H5", TONNES, words=WEIGHTS)
    sheet.widen(12, 34)
    return at_weight, tonnage


def _growth(book: Book, inputs: Conversion, at_weight: Ref) -> Ref:
    note = _("Weights are in g. An age runs from half a period before it to half a period after.")
    sheet = book.sheet(_("Growth"), _("The growth curve, and the weights of the ages"), note)
    call = Call.of("OCTO_GROWTH", **inputs.growth)
    curve = sheet.result("Growth", _("Growth curve"), call, "A21", "0.0#####", words=GROWTH)
    call = Call.of("OCTO_AGE_LIMITS", curve, inputs.biology, catch_at_weight=at_weight)
    ages = sheet.result(
        "Ages", _("Weights of the ages"), call, "D21", TONNES, {3: "General", 4: "General"}, words=WEIGHTS
    )
    call = Call.of("OCTO_GROWTH", **inputs.growth, output="points")
    points = sheet.result(
        "Growth_points", _("Observed and fitted weights"), call, "J21", TONNES, {0: "General"}, words=GROWTH
    )

    series = [Series(_("Mean weight"), ages.column(2)), Series(_("Lower limit"), ages.column(1), kind="dash")]
    axis, size = {"num_format": TONNES}, (440, 300)
    sheet.chart(
        "line", _("Weight at age"), ages.column(0), series, "A5", _("Age"), "g", size=size, y_axis=axis
    )
    series = [Series(_("observed"), points.column(2)), Series(_("fitted"), points.column(1), kind="line")]
    titles = _("Fitted weight (g)"), "g"
    title = _("Observed and fitted weights")
    sheet.chart("scatter", title, points.column(1), series, "A5", *titles, size=size, y_axis=axis, offset=445)
    return ages


def _decomposition(book: Book, inputs: Conversion, at_weight: Ref, ages: Ref) -> None:
    note = _("The polymodal decomposition of one period. The fitted line should follow the points.")
    sheet = book.sheet(_("Decomposition"), _("The ages within a month's catch"), note)
    note = _("auto: the largest catch. Or 2020-07.")
    period = sheet.setting("Shown_period", _("Period"), "auto", note, number_format="@")
    units = (_("tonnes"), _("numbers"))
    show = sheet.setting("Shown_as", _("Show"), units[0], _("Tonnes bring out the older ages."), units)
    options = {**inputs.mixture, "period": period, "show": show, "columns": _COMPONENTS}
    call = Call.of("OCTO_POLYMODAL_CURVES", at_weight, ages, **options)
    curves = sheet.result(
        "Components", _("Decomposition"), call, "A28", "#,##0.00", {0: "General"}, words=WEIGHTS
    )

    for column in range(2, curves.area.width):
        sheet.widen(column, 14)  # room for numbers, too

    def series(c: int, kind: str, colour: int) -> Series:
        return Series(curves.head(c), curves.column(c), kind=kind, colour=colour)

    drawn = [series(1, "points", 6), series(2, "line", 0)]
    drawn += [series(3 + a, "dash", 1 + a % 9) for a in range(_COMPONENTS)]
    titles = _("Weight (g), on a log scale"), _("catch in each class")
    x_axis = {"log_base": 10, "num_format": TONNES, "minor_tick_mark": "outside"}
    title = _("Catch at weight, and each age's part")
    sheet.chart("scatter", title, curves.column(0), drawn, "A8", *titles, size=(1100, 385), x_axis=x_axis)

    note = _(
        "The largest gap between the observed and fitted cumulative shares: above 5% is a poor fit. The chi-square "
        "test needs the number of animals really weighed. The last columns are the ages' mean weights (g)."
    )
    sheet = book.sheet(_("Fit"), _("How well the decomposition fits"), note)
    size = sheet.setting("Sample_size", _("Animals weighed"), "auto", _("auto: no test."))
    call = Call.of("OCTO_POLYMODAL_FIT", at_weight, ages, **inputs.mixture, sample_size=size)
    formats: dict[str | int, str] = {1: "0.0", 2: "0.0", 4: "0.000", 5: "0.00"}
    sheet.result("Goodness_of_fit", _("Fit"), call, "A7", TONNES, formats, wide=True, words=FIT)
    sheet.highlight(Area(sheet.name, 7, 1, 5_100, 1), "=AND(ISNUMBER(B8),B8>5)", style.DOUBTFUL)
    sheet.xlsx.repeat_rows(6)


def mortality_sheet(book: Book) -> None:
    note = _("A guide to M. The assessment uses the M on Settings: type the monthly M there if you adopt it.")
    sheet = book.sheet(_("Natural mortality"), _("Natural mortality by Caddy's method"), note, inputs=True)
    eggs, few = _("Octopus: 300,000 to 500,000."), _("From 2 to 30.")
    life = (
        sheet.setting(
            "Fecundity", _("Eggs per female"), 400_000, eggs, limits=POSITIVE, number_format=TONNES
        ),
        sheet.setting("Lifespan", _("Lifespan (days)"), 365, limits=POSITIVE),
        sheet.setting("Intervals", _("Gnomonic intervals"), 7, few, limits=(2, 30)),
        sheet.setting("First_interval", _("First interval (days)"), 2, limits=POSITIVE),
    )
    sheet.heading(_("The last interval, which is the one fished"))
    sheet.result(
        "Gnomonic_M",
        _("Natural mortality"),
        Call.of("OCTO_GNOMONIC_M", *life),
        None,
        "0.000",
        fixed=True,
        words=MORTALITY,
    )
    sheet.heading(_("Every interval"))
    call = Call.of("OCTO_GNOMONIC_INTERVALS", *life)
    sheet.result(
        "Gnomonic_intervals",
        _("Gnomonic intervals"),
        call,
        None,
        "0.0",
        {0: "0", 3: "0.000", 4: TONNES},
        words=MORTALITY,
    )
