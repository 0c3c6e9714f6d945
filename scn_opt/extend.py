"""The names that your own rule, objective or constraint needs."""

from typing import TYPE_CHECKING, Any

from scn_opt.plugins import Column, Constraint, Objective, Rule, Table

if TYPE_CHECKING:
    from scn_opt.testing import try_rule

__all__ = ["Column", "Constraint", "Objective", "Rule", "Table", "try_rule"]


def __getattr__(name: str) -> Any:
    if name != "try_rule":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from scn_opt import testing  # which loads every solver, as a plug-in's file should not

    return testing.try_rule


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
