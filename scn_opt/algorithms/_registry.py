"""From what the user typed (a name, a preset file, module:Class) to a pymoo algorithm."""

import copy
import os
import tomllib
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pymoo.core.algorithm import Algorithm

from scn_opt._checks import whole_number
from scn_opt._errors import InputError, did_you_mean
from scn_opt._importing import import_source
from scn_opt.algorithms._base import option_names, refuse_unknown_options
from scn_opt.algorithms._followers import Followers
from scn_opt.algorithms._kinds import FRONTS_ONLY, SIZED_BY_DIRECTIONS, descends_from

AlgorithmSpec: TypeAlias = str | os.PathLike[str] | Algorithm

_ONE_OBJECTIVE = {
    "woa": "scn_opt.algorithms:WOA",
    "gwo": "scn_opt.algorithms:GWO",
    "sca": "scn_opt.algorithms:SCA",
    "ga": "pymoo.algorithms.soo.nonconvex.ga:GA",
    "pso": "pymoo.algorithms.soo.nonconvex.pso:PSO",
    "de": "pymoo.algorithms.soo.nonconvex.de:DE",
    "cmaes": "pymoo.algorithms.soo.nonconvex.cmaes:CMAES",
}
NAMES = {
    "idoa": "scn_opt.algorithms:IDOA",
    "doa": "scn_opt.algorithms:DOA",
    "adaptivedoa": "scn_opt.algorithms:AdaptiveDOA",
    **_ONE_OBJECTIVE,
    "nsga2": "pymoo.algorithms.moo.nsga2:NSGA2",
    "nsga3": "pymoo.algorithms.moo.nsga3:NSGA3",
    "smsemoa": "pymoo.algorithms.moo.sms:SMSEMOA",
}
_MOST_MEMBERS = 1_000_000  # of a population
_POP_SIZE = 100
_ARRAYS = "ref_dirs", "ref_points", "sampling", "weights", "x0"


def make_algorithm(spec: AlgorithmSpec, n_obj: int = 1, pop_size: int | None = None) -> Algorithm:
    """A fresh algorithm for a problem with `n_obj` objectives."""
    options: dict[str, Any] = {}
    if isinstance(spec, Algorithm):
        if pop_size is not None:
            raise InputError("pop_size applies to a named algorithm. Set it on the object instead.")
        return copy.deepcopy(spec)
    if not isinstance(spec, str | os.PathLike):
        raise InputError(f"An algorithm is a name, a preset or a pymoo Algorithm, not {spec!r}.")
    name = label = os.fspath(spec)
    if name.lower().endswith(".toml"):
        name, options = _read_preset(Path(name))
    key = name.lower().replace("-", "").replace("_", "")
    if key not in NAMES and ":" not in name:
        raise InputError(
            f"Unknown algorithm {name!r}. {did_you_mean(key, ['auto', 'exact', *NAMES])} "
            "A preset (.toml) or package.module:Class works too."
        )
    cls = load_object(NAMES.get(key, name))
    if not (isinstance(cls, type) and issubclass(cls, Algorithm)):
        raise InputError(f"{name} is not a subclass of pymoo's Algorithm.")
    _check_suits(cls, name, key, n_obj)
    if pop_size is not None:
        options["pop_size"] = pop_size
    elif key in NAMES and key != "cmaes":  # CMA-ES derives its own from the dimension
        options.setdefault("pop_size", _POP_SIZE)
    if "pop_size" in options:
        whole_number("pop_size", options["pop_size"], 1, _MOST_MEMBERS)
    try:
        refuse_unknown_options(cls, options)
        return cls(**_completed(cls, options, n_obj))
    except Exception as error:  # pymoo asserts, and the user's class may raise anything
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(f"{label}: {cause}") from error


def _check_suits(cls: type, name: str, key: str, n_obj: int) -> None:
    """Refuse what pymoo would fail on obscurely, or quietly run on the first objective alone."""
    if cls.__module__.startswith(("pymoo.algorithms.base.", "pymoo.core.")):
        raise InputError(f"{name} is a base for other algorithms, and cannot search by itself.")
    if descends_from(cls, "WolfeSearch"):
        raise InputError(f"{name} searches along a line, as a step of other algorithms.")
    single = cls.__module__.startswith("pymoo.algorithms.soo.") and cls.__name__ != "RandomSearch"
    if n_obj > 1 and (single or issubclass(cls, Followers)):
        raise InputError(
            f"{name} handles one objective, and there are {n_obj}. For a front use one of: "
            f"{', '.join(known for known in NAMES if known not in _ONE_OBJECTIVE)}."
        )
    for_fronts = key == "nsga3" or descends_from(cls, *FRONTS_ONLY)
    if n_obj == 1 and for_fronts:
        raise InputError(f"{name} searches for a front. Use it with pareto, or pick idoa or ga.")


def _completed(cls: type, given: dict[str, Any], n_obj: int) -> dict[str, Any]:
    """The options, with arrays for a preset's lists, and what depends on the objectives."""
    options: dict[str, Any] = {
        k: np.array(v, float) if k in _ARRAYS and type(v) is list else v for k, v in given.items()
    }
    size, takes = options.get("pop_size", _POP_SIZE), option_names(cls)
    if "ref_points" in takes:
        options.setdefault("ref_points", np.zeros((1, n_obj)))  # aspire to no cost at all
        if "pop_per_ref_point" in takes:
            each = _directions(n_obj, size // len(options["ref_points"]))
            options.setdefault("pop_per_ref_point", len(each))
    elif "ref_dirs" in takes:
        options.setdefault("ref_dirs", _directions(n_obj, size))
        if n_obj == 1:  # the default is an individual for each direction
            options["pop_size"] = size
    if descends_from(cls, *SIZED_BY_DIRECTIONS):
        options.pop("pop_size", None)
    if descends_from(cls, "BRKGA") and "pop_size" in options:
        raise TypeError("its size is set by n_elites, n_offsprings and n_mutants, not pop_size.")
    return options


def algorithm_label(spec: AlgorithmSpec) -> str:
    """A short name for summaries and tables."""
    if not isinstance(spec, str | os.PathLike):
        return type(spec).__name__
    text = os.fspath(spec)
    return Path(text).stem if text.lower().endswith(".toml") else text.rpartition(":")[2]


def load_object(spec: str) -> Any:
    """Import `package.module:Name` or `path/file.py:Name`, looking in the current folder too."""
    source, _, name = spec.rpartition(":")
    module = import_source(source)
    if not hasattr(module, name):
        raise InputError(f"{source} has no {name!r}. {did_you_mean(name, vars(module))}")
    return getattr(module, name)


def _read_preset(path: Path) -> tuple[str, dict[str, Any]]:
    try:
        preset = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: a preset must be saved as UTF-8.") from error
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: cannot read the preset: {error}") from error
    name = preset.pop("algorithm", None)
    if not isinstance(name, str):
        raise InputError(f'{path}: a preset needs a line such as algorithm = "idoa".')
    return name, preset


def _directions(n_obj: int, max_count: int) -> Any:
    """The finest even grid of reference directions that has at most `max_count` of them."""
    from pymoo.util.ref_dirs import get_reference_directions
    from scipy.special import comb

    if n_obj == 1:
        return np.ones((1, 1))
    steps = 1
    while comb(steps + n_obj, n_obj - 1) <= max_count:
        steps += 1
    return get_reference_directions("das-dennis", n_obj, n_partitions=steps)
