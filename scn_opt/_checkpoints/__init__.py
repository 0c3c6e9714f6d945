"""The names under which classes are pickled, so that no pickle depends on where the code lives.

Python would name each class by its module. Our objects are pickled as a call of `new` with a
stable name instead. So this module must never move, and no stable name may ever change.
`_earlier.py` opens the pickles of releases that did name modules.
"""

import copyreg
from importlib import import_module
from types import ModuleType
from typing import Any

# The stable name of a public class is the one by which users import it.
_PUBLIC = {
    "scn_opt": "BestPlans Front InfeasibleError InputError Network NoPlanError Personalization "
    "Plan PlanCheck PlanDiff SCNProblem SiteProblem SiteSearch StressResult Study Sweep",
    "scn_opt.algorithms": "AdaptiveDOA DOA GWO IDOA SCA WOA",
    "scn_opt.extend": "Column Constraint Objective Rule Table",
    "scn_opt.problems": "F1 F2 F3 F4",
}
# The private classes in pickles and in a study's fingerprint. On the left is the stable name.
# On the right is today's home, which follows the code.
_PRIVATE = {
    "Accounts": "scn_opt.model.graph._accounts.Accounts",
    "Additions": "scn_opt.network.tables._additions.Additions",
    "Columns": "scn_opt.network.cells._columns.Columns",
    "DeclaredColumn": "scn_opt.io._table.Column",
    "DeclaredTable": "scn_opt.io._table.Table",
    "Files": "scn_opt.network.reading._source.Files",
    "Future": "scn_opt.network.tables._scenarios.ScenarioTables",
    "Goal": "scn_opt.model.graph._goal.Goal",
    "Located": "scn_opt._errors.Located",
    "Mark": "scn_opt.analysis.front._front.Mark",
    "Merged": "scn_opt.io._raw.Merged",
    "PluginError": "scn_opt.plugins._faults.PluginError",
    "Problem": "scn_opt._errors.Problem",
    "RawTable": "scn_opt.io._raw.RawTable",
    "Run": "scn_opt.analysis.study._runs.Run",
    "Settings": "scn_opt.network.tables._settings.Settings",
    "SolverFailure": "scn_opt._errors.SolverFailure",
    "Source": "scn_opt.network.reading._source.Source",
    "Unreadable": "scn_opt.io._cells.Unreadable",
    "WorkerLost": "scn_opt.analysis._processes.WorkerLost",
    "_BatchEvaluator": "scn_opt.algorithms._evaluator._BatchEvaluator",
}
_HOMES = _PRIVATE | {
    f"{package}.{name}": f"{package}.{name}"
    for package, names in _PUBLIC.items()
    for name in names.split()
}
_CLASS_NAMES = {name: home.rpartition(".")[2] for name, home in _HOMES.items()}


def resolve(name: str) -> Any:
    """The class or public function that has this stable name."""
    module, _, attribute = _PRIVATE.get(name, name).rpartition(".")
    return getattr(import_module(module), attribute)


def new(name: str, *arguments: Any) -> Any:
    """An object of the class with this stable name, which the pickle then gives its state."""
    cls = resolve(name)
    return cls.__new__(cls, *arguments)


def call(name: str, *arguments: Any) -> Any:
    """The same for a class that is pickled as a call of its constructor, as errors are."""
    return resolve(name)(*arguments)


def stable_name(cls: type) -> str | None:
    """The name under which one of our classes is stored, or None for any other class."""
    if not cls.__module__.startswith("scn_opt."):
        return None
    alike = [name for name, class_name in _CLASS_NAMES.items() if class_name == cls.__name__]
    return next((name for name in alike if resolve(name) is cls), None)


def use_stable_names(module: ModuleType) -> None:
    """Have the stored classes that a module defines pickled by their stable names."""
    for name in vars(module).keys() & _CLASS_NAMES.values():
        cls = vars(module)[name]
        if isinstance(cls, type) and cls.__module__ == module.__name__:
            copyreg.pickle(cls, _reduced)


def _reduced(thing: Any) -> tuple[Any, ...]:
    """What the object itself would have pickled, but with the stable name for its class."""
    cls = type(thing)
    maker, arguments, *rest = thing.__reduce_ex__(4)
    if name := stable_name(cls):
        if maker is copyreg.__newobj__:  # type: ignore[attr-defined]
            return new, (name, *arguments[1:]), *rest
        if maker is cls:
            return call, (name, *arguments), *rest
    return maker, arguments, *rest
