"""The plug-ins that `--plugin` names. Nothing else ever makes a command load them."""

from collections.abc import Iterable
from typing import Any

from scn_opt._errors import InputError


def load_plugins(sources: Iterable[str]) -> list[Any]:
    """All that the lists `PLUGINS` of these files or modules hold, in order."""
    return [plugin for source in dict.fromkeys(sources) for plugin in _listed_in(source)]


def _listed_in(source: str) -> list[Any]:
    from scn_opt._importing import import_source
    from scn_opt.plugins import Plugin, Rule

    plugins = getattr(import_source(source), "PLUGINS", None)
    if plugins is None:
        raise InputError(
            f"{source} has no list PLUGINS. End it with a line such as PLUGINS = [MyRule()]."
        )
    if not isinstance(plugins, list | tuple):
        raise InputError(f"{source}: PLUGINS must be a list, as in PLUGINS = [MyRule()].")
    for plugin in plugins:
        if isinstance(plugin, type) and issubclass(plugin, Rule):
            name = plugin.__name__
            raise InputError(f"{source}: PLUGINS holds the class {name}. Write {name}() instead.")
        if not isinstance(plugin, Plugin):
            raise InputError(
                f"{source}: PLUGINS holds {plugin!r:.60}, which is not a Rule, an Objective or a "
                "Constraint."
            )
    return list(plugins)
