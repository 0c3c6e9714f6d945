"""The names that your own rule, objective or constraint needs."""

from scn_opt.plugins import Column, Constraint, Objective, Rule, Table

__all__ = ["Column", "Constraint", "Objective", "Rule", "Table"]
