"""A network's plug-ins as data: for its pickle, and to tell one network from another."""

import pickle
from collections.abc import Sequence

import cloudpickle

from scn_opt.plugins import Plugin, PluginError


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


def plain_attributes(plugins: Sequence[Plugin]) -> dict[tuple[str, str], str]:
    """By plug-in and name, the numbers and words that it or its class sets. A copy has the same."""
    result = {}
    for plugin in plugins:
        result[plugin.name, "class"] = type(plugin).__name__
        for holder in *reversed(type(plugin).__mro__), plugin:
            for name, value in vars(holder).items():
                if not name.startswith("__") and isinstance(value, str | int | float):
                    result[plugin.name, name] = (
                        value if isinstance(value, str) else repr(float(value))
                    )
    return result
