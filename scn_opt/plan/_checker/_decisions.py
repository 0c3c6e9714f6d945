"""A plan's numbers as the columns of the statement that users' rules have written."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.expressions import Entries
from scn_opt.io import text
from scn_opt.network import Charge, Statement, Variable, rules_in, statement_of
from scn_opt.plan._checker._handling import Handling
from scn_opt.plan._checker._rows import Flows, RowReader
from scn_opt.plan._plan import Row


@dataclass(frozen=True)
class Decisions:
    """What a plan decides in one future, for a network that has users' rules.

    Attributes:
        values: For each column of the statement. A variable's entry that is not listed is 0.
        sizes: The size at which each value is rounded. That is more than a throughput's own where
            it is a difference of stocks.
    """

    statement: Statement
    values: Array
    sizes: Array

    def charged(self, charge: Charge) -> tuple[Array, Array]:
        """What a charge comes to in each period, and the scale at which that is rounded.

        Where terms of both signs cancel, a sum is no more exact than they are.
        """
        terms = charge.amounts * self.values[charge.columns]
        period, count = self.statement.period[charge.columns], len(charge.constant)
        negative = sums(period, np.minimum(terms, 0), count) + np.minimum(charge.constant, 0)
        return sums(period, terms, count) + charge.constant, -2 * negative


def decisions_of(
    reader: RowReader, site_open: Array, handling: Handling, flows: Flows
) -> Decisions | None:
    """A plan's decisions, or None without users' rules. The reader notes what fits nothing."""
    network = reader.network
    if not rules_in(network):
        return None
    statement = statement_of(network)
    values = np.zeros(statement.width)
    values[statement.open] = site_open
    values[statement.throughput] = handling.throughput
    values[statement.stock] = handling.stock_after
    np.add.at(values, statement.flow.start + flows.lane, flows.quantity)
    for variable in statement.variables:
        rows = reader.plan.variables.get(variable.name, [])
        values[variable.columns] = _values_of(variable, rows, reader.unreadable)
    sizes = np.abs(values)
    sizes[statement.throughput] = np.maximum(handling.throughput, handling.scale)
    return Decisions(statement, values, sizes)


def variable_name(variable: Variable, place: str) -> str:
    """A variable, its rule and any entry, for the start of a message."""
    name = f"The variable {variable.name} of the rule {variable.rule}"
    return f"{name}, at {place}," if place else name


def _values_of(variable: Variable, rows: Sequence[Row], unreadable: list[str]) -> Array:
    values, seen = np.zeros(len(variable.entries)), set()
    for row, entry in zip(rows, _places(variable.entries, rows), strict=True):
        value = row.get("value")
        if entry < 0 or entry in seen:
            fault = "is unknown or listed twice"
        elif not isinstance(value, int | float | np.number) or not math.isfinite(value):
            fault = f"is {value}"
        else:
            values[entry] = value
            seen.add(entry)
            continue
        labels = (label for label in variable.entries.labels if text(row.get(label)))
        place = ", ".join(f"{label} {row[label]}" for label in labels)
        unreadable.append(f"{variable_name(variable, place)} {fault}.")
    return values


def _places(entries: Entries, rows: Sequence[Row]) -> Iterable[int]:
    """The entry that each row names, or -1."""
    codes, is_known = {}, np.ones(len(rows), bool)
    for label in entries.labels:
        names = entries.catalog.names(label).tolist()
        known = {"": -1} | {text(name): code for code, name in enumerate(names)}
        given = [text(row.get(label)) for row in rows]
        is_known &= np.array([name in known for name in given], bool)
        codes[label] = np.array([known.get(name, -1) for name in given], int)
    places = Entries(entries.catalog, len(rows), codes).places_in(entries)
    return map(int, np.where(is_known, places, -1))
