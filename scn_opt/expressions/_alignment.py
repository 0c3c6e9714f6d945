"""Which entries of two expressions belong together."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scn_opt._errors import InputError
from scn_opt._text import series_of
from scn_opt.expressions._entries import Entries

if TYPE_CHECKING:
    from scn_opt.expressions._expression import Expression


def like_named(first: Expression, other: Expression) -> Expression:
    """The other expression, with its one site under the label that the first has for it."""
    wanted, present = first.entries.site_labels, other.entries.site_labels
    if len(wanted) == len(present) == 1 and wanted != present:
        return other.rename(**{present[0]: wanted[0]})
    if present == ["customer"] and "target" in wanted:
        return other.rename(customer="target")
    return other


def aligned(
    left: Expression, right: Expression, every: bool
) -> tuple[Expression, Expression, Entries]:
    """Two operands under the same names, and the entries of the one that has more labels.

    Args:
        every: Whether, with the same labels on both sides, to add those of the right alone.
    """
    if left.entries is right.entries:
        return left, right, left.entries
    right = like_named(left, right)
    left = like_named(right, left)
    first, second = set(left.entries.labels), set(right.entries.labels)
    if first == second and every:
        further = np.flatnonzero(right.entries.places_in(left.entries) < 0)
        if len(further):
            return left, right, left.entries.joined(right.entries.take(further))
    if first >= second or second >= first:
        return left, right, left.entries if first >= second else right.entries
    sides = (series_of(side.entries.labels) for side in (left, right))
    raise InputError(
        "One side has the labels {}, and the other {}. Neither has all of the other's. Sum one "
        "side, or rename a label, as in .rename(site='source').".format(*sides)
    )


def within(entries: Entries, *operands: Expression) -> Entries:
    """Those of the entries that each operand has, or speaks of."""
    keep = np.ones(len(entries), bool)
    for operand in operands:
        if operand.entries is not entries and operand.entries.labels:
            lacking = np.flatnonzero(entries.places_in(operand.entries) < 0)
            keep[lacking] &= operand.scope.holds(entries.take(lacking))
    return entries if keep.all() else entries.take(np.flatnonzero(keep))
