"""Write docs/reference.md from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from scn_opt.expressions import Expression
from scn_opt.plugins import Plans, RuleModel

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
HEAD = """\
# Python reference

<!-- From the docstrings, by scripts/write_reference.py -->

These names are public, and all else is private. `help(name)` shows the same text, with the types.
"""
# Each section's package and names. The last section of a package takes those that are left.
SECTIONS = {
    "Networks": (
        "scn_opt",
        "Network read_network write_network read_benchmark paper_network personalize "
        "Personalization usage_degree",
    ),
    "Solving": (
        "scn_opt",
        "solve Plan load_plan check_plan PlanCheck diff_plans PlanDiff export_model",
    ),
    "Parts for pymoo": ("scn_opt", "SCNProblem SiteProblem SiteSearch BestPlans"),
    "Errors": ("scn_opt", "InputError NoPlanError InfeasibleError"),
    "Analysis": ("scn_opt", ""),
    "Plug-ins": ("scn_opt.extend", ""),
    "Algorithms": ("scn_opt.algorithms", ""),
    "Test functions": ("scn_opt.problems", ""),
    "Reports": ("scn_opt.report", ""),
}
# Plug-ins are given objects of these classes, and never import them.
GIVEN = {"RuleModel": RuleModel, "Plans": Plans, "Expression": Expression}
USERS_MEMBERS = {Expression: ("labels", "values", "where", "sum", "column", "before", "rename")}


def sections() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each section's title, its package, and its objects by name."""
    placed = {(package, name) for package, names in SECTIONS.values() for name in names.split()}
    for title, (package, listed) in SECTIONS.items():
        module = import_module(package)
        left = [name for name in module.__all__ if (package, name) not in placed]
        yield title, package, {name: getattr(module, name) for name in listed.split() or left}
    yield "What a plug-in is given", "", GIVEN


def signature(thing: Any) -> str:
    """The parameters with their defaults. Types are left out, as they name private modules."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self"
    ]
    return str(inspect.Signature(parameters))


def is_called(thing: Any) -> bool:
    """Whether users call it, and do not only receive, catch or subclass it."""
    if not inspect.isclass(thing):
        return True
    if is_dataclass(thing):
        return "Args:" in thing.__doc__
    return thing not in GIVEN.values() and inspect.isfunction(thing.__init__)


def markdown(docstring: str) -> list[str]:
    """A docstring's paragraphs, with a list for each section such as `Args:`."""
    blocks = []
    for block in inspect.cleandoc(docstring).split("\n\n"):
        if match := re.match(r"(Args|Attributes|Raises|Returns):\n", block):
            entries = re.split(r"\n {4}(?=\S)", block)[1:]
            entries = [" ".join(entry.split()) for entry in entries]
            if match[1] == "Returns":
                blocks.append(f"*Returns:* {' '.join(entries)}")
                continue
            title = "Arguments" if match[1] == "Args" else match[1]
            items = [re.sub(r"^([\w*, ]+):", r"- `\1`:", entry) for entry in entries]
            blocks += [f"*{title}*", "\n".join(items)]
        else:
            blocks.append(block)
    return blocks


def members(cls: type) -> dict[str, Any]:
    """The public methods and properties that a class has from this package."""
    found = {
        name: member
        for base in reversed(cls.__mro__)
        if base.__module__.startswith("scn_opt")
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (inspect.isfunction(member) or inspect.isdatadescriptor(member))
    }
    return {name: found[name] for name in USERS_MEMBERS.get(cls, found) if found[name].__doc__}


def entry(name: str, thing: Any) -> list[str]:
    """The paragraphs on one function or class."""
    blocks = [f"### {name}"]
    if is_called(thing):
        blocks.append(f"`{name}{signature(thing)}`")
    blocks += markdown(thing.__doc__)
    for label, member in members(thing).items() if inspect.isclass(thing) else ():
        call = signature(member) if inspect.isfunction(member) else ""
        first, *rest = markdown(member.__doc__)
        blocks += [f"**`{name}.{label}{call}`**: {first}", *rest]
    return blocks


def page() -> str:
    """The page as it should be."""
    index, blocks = ["| Subject | From | Names |", "|---|---|---|"], []
    for title, package, things in sections():
        link = f"[{title}](#{title.lower().replace(' ', '-')})"
        names = ", ".join(f"`{name}`" for name in things)
        index.append(f"| {link} | {f'`{package}`' if package else ''} | {names} |")
        blocks.append(f"## {title}")
        for name, thing in things.items():
            blocks += entry(name, thing)
    return "\n\n".join([HEAD.rstrip(), "\n".join(index), *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
