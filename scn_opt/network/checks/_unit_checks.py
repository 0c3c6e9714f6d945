"""Units of goods, time and distance that disagree. None is converted, so the user must do that."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import place_in, said_of
from scn_opt.network.cells._columns import Columns, looked_up
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._stated_units import Statement
from scn_opt.network.cells._unit_names import (
    KILOMETRE,
    Unit,
    counted_in,
    header_words,
    priced_by,
    ratio,
    split_unit,
    time_base,
)

Tables = Mapping[str, Columns]

_UNIT_COLUMNS = (["unit"], ["units"], ["uom"], ["unit", "of", "measure"], ["单位"])
_BASIS_COLUMNS = (["per"], ["basis"], ["rate", "basis"], ["rate", "unit"], ["rate", "uom"])
# By dimension, the words for how much of it one item has.
_SIZE_WORDS = {
    "mass": {"weight", "wt", "mass", "gewicht", "poids", "peso", "重量"},
    "volume": {"volume", "vol", "cube", "体积"},
}


def check_units(statements: Sequence[Statement], tables: Tables, findings: Findings) -> None:
    """Refuse units that are known to differ, and warn of those that may."""
    stated = [
        claim for claim in dict.fromkeys(statements) if claim.item or _rows(claim, tables).any()
    ]
    stated += [*_in_unit_columns(tables), *_of_lane_rates(tables)]
    stated += [*_of_periods(tables), *_of_coordinates(tables)]
    # The others are held against the demand, and a cost against an amount.
    stated.sort(key=lambda s: (not s.is_used, not s.is_sure, s.column != "quantity", s.is_per))
    accepted: dict[tuple[str, str], list[Statement]] = defaultdict(list)  # by aspect and item
    reported = set()
    has_quantities = any(s.column == "quantity" and _aspect(s, tables) == "goods" for s in stated)
    for statement in stated:
        aspect = _aspect(statement, tables)
        earlier = [accepted[aspect, item] for item in sorted(_items(statement, tables))]
        differing = (prior for prior in chain(*earlier) if _differ(statement.unit, prior.unit))
        kind = statement.table, statement.column, statement.unit.key, statement.is_used
        if other := next(differing, None):
            if kind not in reported:  # there may be a column for each period
                _report(statement, other, tables, findings)
            reported.add(kind)
        elif statement.is_used:
            for of_one_item in earlier:
                of_one_item.append(statement)
            if aspect == "goods" and not has_quantities:
                _warn_of_unstated_quantities(statement, tables, findings)


def _aspect(statement: Statement, tables: Tables) -> str:
    """What a statement is about: time, distance, goods or a site's load."""
    if statement.unit.dimension in ("time", "distance"):
        return statement.unit.dimension
    return "load" if statement.of_load and "capacity_use" in tables["operations"].data else "goods"


def _rows(statement: Statement, tables: Tables) -> Array:
    """The rows in which the column has a number whose unit matters."""
    table = tables[statement.table]
    if not statement.is_used or statement.column not in table.data:
        return np.ones(len(table), bool)
    values = table[statement.column]
    return np.asarray(np.isfinite(values) & (values > 0))


def _items(statement: Statement, tables: Tables) -> set[str]:
    """The items that a statement is about, since each may be counted in a unit of its own."""
    items, operations = tables["items"]["item"], tables["operations"]
    if _aspect(statement, tables) != "goods" or len(items) < 2:
        return {""}  # which stands for all
    if statement.item:
        return {statement.item.casefold()}
    table, rows = tables[statement.table], _rows(statement, tables)

    def named(names: Array, references: Array) -> Array:
        return np.asarray(names[np.unique(references[references >= 0])])

    def handled_at(sites: Array) -> Array:
        site_names = looked_up(tables["sites"]["site"], operations["site"], bad="", blank="")
        return named(items, operations["item"][np.isin(site_names, sites)])

    if statement.table == "items":
        found = items[rows]
    elif statement.table == "sites":
        found = handled_at(table["site"][rows])
    elif _refers(table, "item"):
        found = named(items, table["item"][rows])
    elif _refers(table, "site"):
        found = handled_at(named(tables["sites"]["site"], table["site"][rows]))
    else:
        found = items
    if statement.table == "lanes":
        senders = named(tables["sites"]["site"], table["from"][rows & (table["item"] < 0)])
        found = np.append(found, handled_at(senders))
    return {name.casefold() for name in found}


def _refers(table: Columns, column: str) -> bool:
    return column in table.data and table[column].dtype.kind == "i"


def _in_unit_columns(tables: Tables) -> Iterator[Statement]:
    """What a column of notes such as `UoM` says that each item is counted in."""
    names = tables["items"]["item"]
    of_rows = {
        "items": names,
        "demand": looked_up(names, tables["demand"]["item"], bad="", blank=""),
    }
    for name, items in of_rows.items():
        for label, cells in tables[name].extra.items():
            if label.startswith("#") or header_words(label) not in _UNIT_COLUMNS:
                continue
            place = place_in(tables[name].source, column=label)
            for item, cell in dict.fromkeys(zip(items, cells, strict=True)):
                if unit := counted_in(cell):
                    yield Statement(
                        "demand", "quantity", unit, place, False, is_sure=False, item=item
                    )


def _of_lane_rates(tables: Tables) -> Iterator[Statement]:
    """What a column of notes such as `UoM` or `Rate basis` says that the lanes' costs are for."""
    lanes = tables["lanes"]
    for label, cells in lanes.extra.items():
        if label.startswith("#") or header_words(label) not in (*_UNIT_COLUMNS, *_BASIS_COLUMNS):
            continue
        place = place_in(lanes.source, column=label)
        items = looked_up(tables["items"]["item"], lanes["item"], bad="", blank="")
        rows = zip(items, cells, lanes["transport_cost"] > 0, strict=True)
        for item, cell, has_cost in dict.fromkeys(rows):
            if has_cost and (unit := priced_by(f"per {cell}")) and unit.dimension != "unknown":
                yield Statement(
                    "lanes", "transport_cost", unit, place, True, is_sure=False, item=item
                )


def _of_periods(tables: Tables) -> Iterator[Statement]:
    """Periods that are listed under `Month` are months, unless a weight stretches them."""
    periods = tables["periods"]
    span = time_base([], periods.label("period"))
    if span and (periods["weight"] <= 1).all():
        place = periods.column_place("period")
        yield Statement("periods", "period", span, place, True, is_sure=False)


def _of_coordinates(tables: Tables) -> Iterator[Statement]:
    """Where no lane has a length of its own, all lengths come from coordinates."""
    if "km" not in tables["lanes"].data and np.isfinite(tables["sites"]["latitude"]).any():
        place = "the distances from the coordinates in " + tables["sites"].place
        yield Statement("sites", "latitude", KILOMETRE, place, False, is_sure=False)


def _differ(unit: Unit, other: Unit) -> bool:
    """Whether two units may differ. An unknown one, as in `per bike`, is taken for a piece."""
    dimensions = {unit.dimension, other.dimension}
    if "unknown" in dimensions and dimensions <= {"unknown", "piece", "any"}:
        return False
    return not math.isclose(ratio(unit, other), 1)


def _report(statement: Statement, other: Statement, tables: Tables, findings: Findings) -> None:
    """Note that two statements disagree: as an error, if nothing else can be meant."""
    pair = statement, other
    if statement.column in ("period", "latitude") or (
        statement.column == "quantity" and other.column != "quantity"
    ):
        other, statement = pair  # it is the other's numbers that are to change
    dimensions = {side.unit.dimension for side in pair}
    is_vague = dimensions == {"load"} or not dimensions.isdisjoint({"any", "unknown"})
    # An amount in thousands was taken on the user's word, and costs may be in thousands too.
    is_scaled = any(side.unit.multiple != 1 and not side.is_per for side in pair)
    is_known = not is_vague or math.isfinite(ratio(statement.unit, other.unit))
    is_certain = is_known and not is_scaled and statement.is_sure and other.is_sure
    if not statement.is_used:
        is_certain &= statement.column == "transport_cost" and _transport_is_free(tables)
    message = said_of(
        statement.place,
        f"Numbers {'are' if is_certain else 'may be'} in different units, "
        f"{statement.unit.name!r} ({statement.place}) and {other.unit.name!r} ({other.place}). "
        f"Units are not converted. {_remedy(statement, other.unit, tables)}",
    )
    if is_certain:
        findings.add(message)
    else:
        findings.alert(message)


def _transport_is_free(tables: Tables) -> bool:
    costs = tables["lanes"]["transport_cost"], tables["items"]["transport_per_km"]
    return not any((cost > 0).any() for cost in costs)


def _remedy(statement: Statement, wanted: Unit, tables: Tables) -> str:
    """The edit that brings a statement's numbers into the wanted unit."""
    unit = statement.unit
    factor = ratio(unit, wanted)
    multiply = not statement.is_per
    if math.isnan(factor):
        by = f"the number of {_plural(wanted)} in one {_singular(unit)}"
    else:
        multiply = multiply == (factor > 1)
        by = f"{max(factor, 1 / factor):,.6g}"
    edit = f"write {wanted.name!r} there in place of {unit.name!r}"
    is_spelt_out = re.search(rf"\b{re.escape(unit.name)}\b", statement.place, re.IGNORECASE)
    if unit.dimension == "time" and not is_spelt_out and statement.column != "quantity":
        # "Annual capacity" has no word to replace, and "Monthly capacity" would not be read.
        edit = f"call the column '{statement.column} (per {wanted.name})'"
    remedy = (
        f"{'Multiply' if multiply else 'Divide'} the numbers of the first by {by}, and {edit}. "
        "If only that word is wrong, correct it."
    )
    if not statement.is_used:
        return f"{remedy} To be used, the column needs the header {statement.column}."
    if statement.of_load and math.isnan(factor) and _aspect(statement, tables) == "goods":
        return f"{remedy} Or say in operations, under capacity_use, how much one unit takes."
    return remedy


def _warn_of_unstated_quantities(statement: Statement, tables: Tables, findings: Findings) -> None:
    """Warn where the quantities state no unit, and are unlikely to be in this one."""
    unit, demand = statement.unit, tables["demand"]
    if size := _size_column(unit, tables):
        evidence = f", and {size} suggests that they count items"
    elif unit.dimension in ("load", "work", "area") or unit.multiple != 1 or unit.key == "cwt":
        evidence = ""
    else:
        return
    several = _plural(unit)
    amount = f"the {several} for one unit of quantity"
    if statement.is_per:
        what = "cost" if statement.column.endswith(("cost", "transport_per_km")) else "number"
        said = f"the {what} is for each {_singular(unit)}"
        remedy = f"multiply it by {amount}, in a row for each item where they differ"
    else:
        said = f"the numbers are in {several}"
        remedy = f"divide them by {amount}"
        if statement.of_load:
            remedy = f"give {amount} in operations, under capacity_use"
    findings.alert(
        statement.place + f": {said}, but the quantities in {demand.source} are not said to be in "
        f"{several}{evidence}. Units are not converted, so {remedy}. If the quantities are in "
        f"{several}, add ({several}) to their header."
    )


def _singular(unit: Unit) -> str:
    return unit.name if unit.multiple != 1 else re.sub("(?<=x)es$|s$", "", unit.name)


def _plural(unit: Unit) -> str:
    """A unit's name after a number. Symbols such as kg have no plural."""
    is_a_word = unit.dimension in ("package", "load") and len(unit.name) > 3
    return f"{unit.name}s" if is_a_word and not unit.name.endswith(("s", "y")) else unit.name


def _size_column(unit: Unit, tables: Tables) -> str:
    """The place of a column of notes that gives each item's size in a unit like this one."""
    for name in "items", "demand", "operations":
        for label in tables[name].extra:
            said, unit_text = split_unit(label)
            sizes = filter(None, (counted_in(unit_text), priced_by(unit_text)))
            is_alike = any(size.dimension == unit.dimension for size in sizes)
            is_size = not _SIZE_WORDS.get(unit.dimension, set()).isdisjoint(said)
            if unit.dimension not in ("any", "piece", "unknown") and (
                is_size or (is_alike and name == "items")
            ):
                return f"the column {label!r} in {tables[name].source}"
    return ""
