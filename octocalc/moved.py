"""Released module paths, and where their contents are now. Importing an old path goes through this table."""

import importlib
import sys
from collections.abc import Callable, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# An old path, then the modules that now hold its names. A folder that is gone holds none.
MOVED = {
    "audit.axes": "audit.recognise.axes",
    "audit.book": "audit.read.book",
    "audit.candidates": "audit.recognise.candidates",
    "audit.check_cells": "audit.check.cells",
    "audit.check_inputs": "audit.check.inputs",
    "audit.check_laws": "audit.check.laws",
    "audit.check_patterns": "audit.check.patterns",
    "audit.check_sums": "audit.check.sums",
    "audit.copies": "audit.report.copies",
    "audit.effects": "audit.check.effects",
    "audit.engine": "audit.read.engine",
    "audit.extras": "audit.recognise.extras",
    "audit.find": "audit.recognise.find",
    "audit.findings": "audit.check.findings",
    "audit.formulas": "audit.read.formulas",
    "audit.grids": "audit.recognise.grids",
    "audit.identify": "audit.recognise.identify",
    "audit.labels": "audit.recognise.labels",
    "audit.laws": "audit.recognise.laws",
    "audit.migrate": "audit.report.migrate",
    "audit.model": "audit.recognise.model",
    "audit.patterns": "audit.check.neighbours",
    "audit.read": "audit.read.files",
    "audit.read_ods": "audit.read.ods",
    "audit.recurrences": "audit.recognise.recurrences",
    "audit.relations": "audit.recognise.relations",
    "audit.report": "audit.report.workbook",
    "audit.solver": "audit.check.solver",
    "audit.summary": "audit.report.summary",
    "audit.tables": "audit.recognise.tables",
    "audit.workspace": "audit.read.workspace",
    "datasets": "methods.datasets",
    "datasets.mauritania": "methods.policy.data.mauritania",
    "datasets.northwest_africa": "methods.fleet.data.northwest_africa",
    "datasets.senegal": "methods.assessment.data.senegal",
    "datasets.shrimp": "methods.production.data.shrimp",
    "datasets.simulated_landings": "methods.landings.data.simulated_landings",
    "datasets.simulated_season": "methods.depletion.data",
    "datasets.simulated_survey": "methods.assessment.data.simulated_survey",
    "functions": "",
    "functions.advice": "methods.advice.functions.summary",
    "functions.ageing": "methods.landings.functions.ageing",
    "functions.assessment": "methods.assessment.inputs.case",
    "functions.cache": "registry.cache",
    "functions.check": "registry.check",
    "functions.cpue": "methods.production.functions.cpue registry.fits",
    "functions.depletion": "methods.depletion.functions",
    "functions.draws": "methods.advice.inputs.draws",
    "functions.environment": "methods.environment.functions",
    "functions.exchange": "registry.exchange",
    "functions.fleet": "methods.fleet.functions.harvests",
    "functions.fleet_analyses": "methods.fleet.functions.analyses",
    "functions.fleet_case": "methods.fleet.inputs.case",
    "functions.fleet_fit": "methods.fleet.functions.fit",
    "functions.forecast": "methods.advice.functions.forecast",
    "functions.gnomonic": "methods.landings.functions.gnomonic",
    "functions.growth": "methods.landings.functions.growth",
    "functions.intervals": "methods.advice.functions.intervals",
    "functions.landings": "methods.landings.functions.landings",
    "functions.per_recruit": "methods.assessment.functions.per_recruit methods.assessment.inputs.cohorts",
    "functions.policy": "methods.policy.functions.policy",
    "functions.policy_calibration": "methods.policy.functions.calibration",
    "functions.policy_reports": "methods.policy.functions.reports",
    "functions.production": "methods.production.functions.production",
    "functions.production_model": "methods.production.inputs.case",
    "functions.production_reports": "methods.production.functions.reports methods.depletion.functions",
    "functions.registry": "registry",
    "functions.reports": "methods.assessment.functions.reports",
    "functions.retrospective": "methods.advice.functions.retrospective",
    "functions.risk": "methods.advice.functions.risk",
    "functions.rule_search": "methods.advice.functions.rule_search",
    "functions.scenarios": "methods.assessment.functions.scenarios methods.assessment.inputs.baseline",
    "functions.stock": "methods.assessment.functions.stock",
    "functions.tuning": "methods.assessment.functions.tuning",
    "functions.vpa": "methods.assessment.functions.vpa",
    "hosts.bundle": "hosts.excel.bundle",
    "hosts.doctor_excel": "hosts.excel.doctor",
    "hosts.excel": "hosts.excel.installation",
    "hosts.excel_cells": "hosts.excel.cells",
    "hosts.excel_link": "hosts.excel.link",
    "hosts.excel_probe": "hosts.excel.probe",
    "hosts.excel_ribbon": "hosts.excel.ribbon",
    "hosts.excel_udf": "hosts.excel.udf",
    "hosts.libreoffice": "hosts.libreoffice.installation",
    "hosts.lite": "hosts.lite.files",
    "hosts.oxt": "hosts.libreoffice.oxt",
    "hosts.vba": "hosts.excel.vba",
    "hosts.worker": "hosts.libreoffice.worker",
    "hosts.xlam": "hosts.excel.xlam",
    "models": "",
    "models.calibration": "numerics.calibration",
    "models.cohort": "numerics.cohort",
    "models.cpue": "methods.production.model.cpue",
    "models.depletion": "methods.depletion.model",
    "models.environment": "methods.environment.model",
    "models.equations": "numerics.equations",
    "models.fleet": "methods.fleet.model.fishery",
    "models.fleet_analyses": "methods.fleet.model.analyses",
    "models.fleet_fit": "methods.fleet.model.fit",
    "models.forecast": "methods.assessment.model.forecast",
    "models.glm": "methods.production.model.glm",
    "models.glm_design": "methods.production.model.design",
    "models.gnomonic": "methods.landings.model.gnomonic",
    "models.growth": "methods.landings.model.growth",
    "models.landings": "methods.landings.model.landings",
    "models.least_squares": "numerics.least_squares",
    "models.per_recruit": "methods.assessment.model.per_recruit",
    "models.plus_group": "methods.assessment.model.plus_group",
    "models.policy": "methods.policy.model.cohorts",
    "models.policy_analysis": "methods.policy.model.analysis",
    "models.polymodal": "methods.landings.model.polymodal",
    "models.production": "methods.production.model.equilibrium",
    "models.production_dynamic": "methods.production.model.dynamic",
    "models.projection": "methods.assessment.model.projection methods.assessment.model.conventions",
    "models.rule_search": "methods.advice.model.rule_search",
    "models.status": "methods.advice.model.status",
    "models.terminal": "methods.assessment.model.terminal",
    "models.tuning": "methods.assessment.model.tuning",
    "models.uncertainty": "methods.advice.model.uncertainty",
    "models.upwelling": "methods.policy.model.upwelling",
    "models.vpa": "methods.assessment.model.vpa",
    "tables.calendar": "tables.time.calendar",
    "tables.closures": "tables.time.closures",
    "tables.delimited": "tables.formats.delimited",
    "tables.depletion": "methods.depletion.inputs",
    "tables.environment": "methods.environment.inputs",
    "tables.files": "tables.formats.files",
    "tables.fleet": "methods.fleet.inputs.fishery",
    "tables.fleet_columns": "methods.fleet.inputs.columns",
    "tables.fleet_fit": "methods.fleet.inputs.fit",
    "tables.fleet_policies": "methods.fleet.inputs.policies",
    "tables.grades": "methods.landings.inputs.grades tables.records",
    "tables.growth": "methods.landings.inputs.growth",
    "tables.indices": "methods.assessment.inputs.indices",
    "tables.landings": "methods.landings.inputs.landings",
    "tables.logbook": "methods.production.inputs.logbook tables.levels tables.records",
    "tables.lowestoft": "tables.formats.lowestoft",
    "tables.monthly": "tables.time.monthly",
    "tables.periods": "tables.time.periods",
    "tables.policy": "methods.policy.inputs.policies",
    "tables.policy_parameters": "methods.policy.inputs.parameters",
    "tables.policy_unknowns": "methods.policy.inputs.unknowns",
    "tables.production": "methods.production.inputs.series",
    "tables.rule_lists": "methods.advice.inputs.rule_lists",
    "tables.scenarios": "methods.assessment.inputs.scenarios",
    "tables.sources": "tables.formats.sources",
    "tables.terminal": "methods.assessment.inputs.terminal",
    "tables.weight_classes": "methods.landings.inputs.weight_classes",
    "workbook": "",
    "workbook.book": "sheets.book",
    "workbook.catalogue": "sheets.catalogue",
    "workbook.cells": "recalc.cells",
    "workbook.charts": "recalc.charts",
    "workbook.elementwise": "recalc.elementwise",
    "workbook.engine": "recalc.engine",
    "workbook.formulas": "recalc.formulas",
    "workbook.package": "recalc.package",
    "workbook.plain": "methods.assessment.export.book",
    "workbook.plain_projection": "methods.assessment.export.projection",
    "workbook.plain_vpa": "methods.assessment.export.vpa",
    "workbook.plots": "sheets.plots",
    "workbook.recalculate": "recalc.recalculate",
    "workbook.refit": "recalc.refit",
    "workbook.refs": "sheets.refs",
    "workbook.saved": "recalc.saved",
    "workbook.sheet": "sheets.sheet",
    "workbook.structured": "recalc.structured",
    "workbook.style": "sheets.style",
    "workbook.templates": "",
    "workbook.templates.advice": "methods.advice.template.book",
    "workbook.templates.advice_charts": "methods.advice.template.charts",
    "workbook.templates.advice_diagnostics": "methods.advice.template.diagnostics",
    "workbook.templates.advice_inputs": "methods.advice.template.inputs",
    "workbook.templates.advice_results": "methods.advice.template.results",
    "workbook.templates.assessment": "methods.assessment.template.book",
    "workbook.templates.assessment_inputs": "methods.assessment.template.inputs sheets.sheet",
    "workbook.templates.assessment_results": "methods.assessment.template.results",
    "workbook.templates.depletion": "methods.depletion.template",
    "workbook.templates.fleet": "methods.fleet.template.book",
    "workbook.templates.fleet_inputs": "methods.fleet.template.inputs",
    "workbook.templates.fleet_paper": "methods.fleet.template.paper",
    "workbook.templates.fleet_results": "methods.fleet.template.results",
    "workbook.templates.landings": "methods.landings.template.book",
    "workbook.templates.landings_inputs": "methods.landings.template.inputs",
    "workbook.templates.landings_results": "methods.landings.template.results",
    "workbook.templates.landings_truth": "methods.landings.template.truth",
    "workbook.templates.policy": "methods.policy.template.book",
    "workbook.templates.policy_inputs": "methods.policy.template.inputs",
    "workbook.templates.policy_results": "methods.policy.template.results",
    "workbook.templates.production": "methods.production.template.book",
    "workbook.templates.production_results": "methods.production.template.results sheets.pages",
    "workbook.templates.senegal_environment": "methods.assessment.template.environment",
    "workbook.templates.senegal_papers": "methods.assessment.template.papers",
    "workbook.templates.shrimp_paper": "methods.production.template.paper",
    "workbook.workshop": "workshop",
    "workbook.workshop.ageing": "workshop.ageing",
    "workbook.workshop.audit": "workshop.audit",
    "workbook.workshop.closures": "workshop.closures",
    "workbook.workshop.exercise": "workshop.exercise",
    "workbook.workshop.kit": "workshop.kit",
    "workbook.workshop.per_recruit": "workshop.per_recruit",
    "workbook.workshop.vpa": "workshop.vpa",
}


def _homes(old: str) -> list[str]:
    return [f"octocalc.{home}" for home in MOVED[old.removeprefix("octocalc.")].split()]


def forward(old: str) -> Callable[[str], Any]:
    """A module's `__getattr__` for an old path. A file that has become a folder sets it itself."""

    def find(name: str) -> Any:
        # `from package import submodule` asks here first, and must not set off the imports of other modules.
        own = name.startswith("__") or "__path__" in vars(sys.modules[old]) and find_spec(f"{old}.{name}")
        for home in () if own else map(importlib.import_module, _homes(old)):
            if hasattr(home, name):
                return getattr(home, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


class OldPaths(MetaPathFinder, Loader):
    """Asked last, so only about paths that no file has."""

    def find_spec(self, fullname: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        old = fullname.removeprefix("octocalc.")
        if old == fullname or old not in MOVED:
            return None
        return ModuleSpec(fullname, self, is_package=any(other.startswith(f"{old}.") for other in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        homes = [importlib.import_module(home) for home in _homes(module.__name__)]
        if len(homes) == 1 and not hasattr(module, "__path__"):
            sys.modules[module.__name__] = homes[0]
        else:
            names = sorted({name for home in homes for name in vars(home) if not name.startswith("_")})
            vars(module).update(__getattr__=forward(module.__name__), __all__=names)

    def get_code(self, fullname: str) -> CodeType:
        """For `python -m`, by which an add-in installed before an upgrade starts its worker."""
        run = f"import runpy; runpy.run_module({_homes(fullname)[0]!r}, run_name='__main__', alter_sys=True)"
        return compile(run, fullname, "exec")
