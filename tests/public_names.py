"""All that a program may use: public names, their members and parameters, and the commands' flags.

To record a release's, run this file with that release installed:

    python tests/public_names.py > tests/data/public-names/NAME.txt
"""

import inspect
from importlib import import_module
from importlib.util import find_spec

from scn_opt.cli import _commands

PACKAGES = ["scn_opt", *(f"scn_opt.{n}" for n in ("algorithms", "extend", "problems", "report"))]
# What plug-ins are given, but never import.
GIVEN = {
    "scn_opt.plugins": {"RuleModel": ("table", "variable", "require", "cost", "measure")},
    "scn_opt.expressions": {"Expression": ("where", "sum", "column", "before", "rename")},
}


def parameters(thing):
    """Each one's name: after its place if it may be given by place, and before = if optional."""
    try:
        given = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    except (TypeError, ValueError):  # a property, or a built-in constructor
        return []
    return [
        (f"{place}:" if one.kind is not one.KEYWORD_ONLY else "")
        + one.name
        + ("=" if one.default is not one.empty else "")
        for place, one in enumerate(given)
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    ]


def members(cls):
    return sorted(
        name
        for base in cls.__mro__
        if base.__module__.startswith("scn_opt")
        for name, member in vars(base).items()
        if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, property))
    )


def public_names():
    """The parameters of each function, class, method and property, and each command's flags."""
    found = {}
    for package in map(import_module, filter(find_spec, PACKAGES)):
        for name in package.__all__:
            thing, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = parameters(thing)
            for member in members(thing) if inspect.isclass(thing) else ():
                found[f"{path}.{member}"] = parameters(getattr(thing, member))
    for package in filter(find_spec, GIVEN):
        for name, methods in GIVEN[package].items():
            cls = getattr(import_module(package), name)
            found |= {f"{name}.{method}": parameters(getattr(cls, method)) for method in methods}
    for name, command in _commands.commands.items():
        flags = [flag for one in command.params for flag in one.opts if flag.startswith("-")]
        found[f"scn-opt.{name}"] = [f"{flag}=" for flag in flags]
    return found


if __name__ == "__main__":
    for path, words in public_names().items():
        print(path, *words)
