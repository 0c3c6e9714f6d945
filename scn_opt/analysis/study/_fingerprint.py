"""A digest of an algorithm's or a problem's settings, by which a study knows its own runs."""

import functools
import hashlib
import inspect
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from scn_opt._checkpoints import stable_name
from scn_opt.analysis.study._code import class_members, function_parts, is_users_function
from scn_opt.network import Network
from scn_opt.plugins import Column, Plugin, Table

_DEPTH = 8
# What pymoo keeps on these objects that has no bearing on a result.
_INCIDENTAL = {"cache", "output", "display", "elementwise_runner"}
_OF_WRAPPERS = "penalty", "config", "append"


def fingerprint(thing: Any) -> str:
    """The same text, in any process, for objects of the same class and attributes."""
    return hashlib.sha256(json.dumps(_describe(thing, _DEPTH)).encode()).hexdigest()[:16]


def _describe(thing: Any, depth: int) -> Any:
    if thing is None or isinstance(thing, bool | str):
        return thing
    if isinstance(thing, int | float | np.number):
        return repr(complex(thing))
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        return [thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()]
    if depth == 0:
        return _class_name(type(thing))
    if isinstance(thing, Mapping):
        return [[str(key), _describe(thing[key], depth - 1)] for key in sorted(thing, key=str)]
    if isinstance(thing, set | frozenset):
        return sorted(json.dumps(_describe(member, depth - 1)) for member in thing)
    if isinstance(thing, list | tuple | np.ndarray):
        return [_describe(member, depth - 1) for member in thing]
    if isinstance(thing, functools.partial):
        return _describe([thing.func, thing.args, thing.keywords], depth - 1)
    if inspect.isfunction(thing) and "<" in thing.__qualname__:  # a lambda or a closure
        code, cells = thing.__code__, [cell.cell_contents for cell in thing.__closure__ or ()]
        return _describe([code.co_code.hex(), code.co_consts, code.co_names, cells], depth - 1)
    if inspect.isroutine(thing) or inspect.isclass(thing) or inspect.ismodule(thing):
        return getattr(thing, "__qualname__", thing.__name__)
    state = thing._identity() if hasattr(thing, "_identity") else getattr(thing, "__dict__", {})
    if not isinstance(state, Mapping):  # it leaves out what pymoo's wrappers add to an object
        state = {"identity": state} | {key: vars(thing).get(key) for key in _OF_WRAPPERS}
    if isinstance(thing, Network) and thing.plugins:
        state = {**state, "plugins": json.dumps(_describe_code(thing.plugins, set()))}
    kept = {key: value for key, value in state.items() if key not in _INCIDENTAL}
    return [_class_name(type(thing)), _describe(kept, depth - 1)]


def _describe_code(thing: Any, seen: set[int]) -> Any:
    """A plug-in with its code and what that reads, so that a study notices when it is edited.

    Args:
        seen: The plug-ins and functions on the way here, which may refer to themselves.
    """
    if id(thing) in seen:
        return "itself"
    if isinstance(thing, Column | Table):
        return repr(thing)  # its name and its default, as all else shows in the network's cells
    if isinstance(thing, Plugin):
        parts: Any = [type(thing).__name__, class_members(type(thing)) | vars(thing)]
    elif is_users_function(thing):
        parts = function_parts(thing)
    elif isinstance(thing, functools.partial):
        parts = [thing.func, thing.args, thing.keywords]
    elif inspect.ismethod(thing):
        parts = [thing.__func__, thing.__self__]
    elif isinstance(thing, Mapping):
        parts = [[str(key), thing[key]] for key in sorted(thing, key=str)]
    elif isinstance(thing, list | tuple):
        parts = thing
    else:
        return _describe(thing, _DEPTH)
    return [_describe_code(part, seen | {id(thing)}) for part in parts]


def _class_name(cls: type) -> str:
    """A class's name without its module. One of ours keeps it even if it is renamed."""
    return (stable_name(cls) or cls.__name__).rpartition(".")[2]
