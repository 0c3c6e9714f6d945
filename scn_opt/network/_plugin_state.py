"""A network's plug-ins as data: for its pickle, and to tell one network from another."""

import pickle
from collections.abc import Sequence
from typing import Any

import cloudpickle

from scn_opt.plugins import Plugin, PluginError, Rule


def pickled(plugins: Sequence[Plugin]) -> tuple[bytes, ...]:
    """Each plug-in with its code, if that cannot be imported: a lambda, or a notebook's class."""
    result = []
    for plugin in plugins:
        try:
            result.append(cloudpickle.dumps(plugin))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise PluginError(
                f"The plug-in {plugin.name} cannot be copied to another process or a file: "
                f"{error}. Let it hold only data and functions."
            ) from error
    return tuple(result)


def unpickled(plugins: Sequence[bytes]) -> tuple[Plugin, ...]:
    """The plug-ins that `pickled` has copied."""
    return tuple(map(pickle.loads, plugins))


def attributes_of(plugins: Sequence[Plugin]) -> dict[str, Any]:
    """Each plug-in's class, and each attribute that it or its class sets, under a unique key."""
    result: dict[str, Any] = {}
    for plugin in plugins:
        own: dict[str, Any] = {}
        for kind in reversed(type(plugin).__mro__ if isinstance(plugin, Rule) else ()):
            own |= {name: value for name, value in vars(kind).items() if _is_data(name, value)}
        own |= vars(plugin) | {"class": type(plugin).__name__}
        result |= {f"plug-in {plugin.name}: {name}": value for name, value in own.items()}
    return result


def plain_attributes(plugins: Sequence[Plugin]) -> dict[str, str]:
    """Of those attributes, the numbers and words, which a copy has unchanged."""
    attributes = attributes_of(plugins).items()
    return {
        key: value if isinstance(value, str) else repr(float(value))
        for key, value in attributes
        if isinstance(value, str | int | float)
    }


def _is_data(name: str, value: Any) -> bool:
    """Whether a class's attribute is a value, and no method or property."""
    return not (name.startswith(("__", "_abc_")) or hasattr(value, "__get__"))
