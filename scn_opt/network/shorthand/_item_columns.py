"""Which columns of a demand table are items, where it has no column of quantities."""

from collections.abc import Sequence

from scn_opt._text import listing
from scn_opt.io import RawTable, Table, keyword, lookalike, meaning, split_header, text
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._headers import column_option
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._numbers import is_number
from scn_opt.network.cells._stray_rows import says_total
from scn_opt.network.cells._topics import (
    have_units,
    holds_numbers,
    look_like_codes,
    sample,
    topic_of,
)
from scn_opt.network.cells._unit_names import split_unit
from scn_opt.network.cells._units import word_set
from scn_opt.network.shorthand._matrix import is_filled

_DEMAND = word_set(
    "demand qty quantity volume requirement consumption menge bedarf demanda demande cantidad"
)
_PACKAGES = {"box", "boxes", "case", "cases", "carton", "cartons", "pallet", "pallets", "bags"}
# Columns that differ in these words are versions of one demand, not the demands for two items.
_VERSIONS = word_set(
    "min max minimum maximum low high mean avg average std sd stdev variance peak base best worst "
    "actual plan planned forecast current future last next old new daily weekly monthly annual "
    "yearly"
)


def item_columns(
    table: Table, raw: RawTable, left: Sequence[int], named: Names, context: Context
) -> dict[int, str]:
    """Of the columns that are left, those that hold an item's quantities, and that item.

    Args:
        named: The items that other tables name.
    """
    names = {at: name_in_header(raw.label(at), named) for at in left}
    known = [at for at in left if named.matches(names[at])]
    unknown = [
        at for at in left if at not in known and _is_unexplained(raw, at, names[at], context)
    ]
    numeric = [at for at in unknown if any(map(is_number, filter(is_filled, raw.columns[at])))]
    if known:
        guessed = [at for at in numeric if not topic_of(raw, at)]
    elif "items" in context.names or any(_is_unread_quantity(table, raw, at) for at in left):
        return {}
    else:
        guessed = numeric if _can_only_be_items(raw, numeric, unknown) else []
    if guessed and "items" not in context.names:  # where there is that table, they are errors
        _announce(table, raw, {at: names[at] for at in guessed}, bool(known), context)
    return {at: names[at] for at in sorted([*known, *guessed])}


def name_in_header(label: str, named: Names) -> str:
    """A header without its unit."""
    if named.matches(label) or not split_header(label)[1]:
        return label
    return label.split("(")[0].split("[")[0].strip()


def _is_unexplained(raw: RawTable, at: int, name: str, context: Context) -> bool:
    """Whether a column is no note, no total, and none that demand or a customer may have."""
    label, table = raw.label(at), context.schema["demand"]
    if not name or name[0] == "#" or says_total(name) or meaning(context.schema["sites"], label):
        return False
    declared = [column.name for column in table.columns]
    return not (meaning(table, label) or lookalike(keyword(name), declared))


def _is_unread_quantity(table: Table, raw: RawTable, at: int) -> bool:
    """Whether a column seems to be the quantity, but cannot be read: it has cells like `80 t`."""
    label, values = raw.label(at), raw.columns[at]
    if (found := meaning(table, label)) and found.column.wide:
        return any(text(cell)[:1].isdigit() for cell in sample(values))
    if label.startswith("#") or found or holds_numbers(values):
        return False
    return have_units(values)


def _can_only_be_items(raw: RawTable, numeric: Sequence[int], unknown: Sequence[int]) -> bool:
    """Whether nothing speaks against reading these columns of numbers as items.

    One that is plainly something else makes the table a list of facts about customers.

    Args:
        unknown: Those and the unexplained columns of text.
    """
    if not numeric:
        return False
    as_codes = [look_like_codes(raw.columns[at]) for at in numeric]
    if len(numeric) == 1:
        (at,) = numeric
        name = split_unit(raw.label(at))[0]
        if topic_of(raw, at) == "goods":  # "weekly_demand" and "Tonnes", but not "Sales"
            return not name or not _DEMAND.isdisjoint(name)
        return not topic_of(raw, at) and not as_codes[0] and len(unknown) == 1
    labels = {keyword(raw.label(at)) for at in numeric}
    has_coordinates = labels > {"x", "y"} and "z" not in labels
    has_codes = any(as_codes) and not all(as_codes)  # large quantities all look so
    return not (has_coordinates or has_codes) and all(_may_be_an_item(raw, at) for at in numeric)


def _may_be_an_item(raw: RawTable, at: int) -> bool:
    """Whether a header is a name such as `Bolts` or `Demand bolts`, as one of several."""
    topic, said = topic_of(raw, at), set(split_unit(raw.label(at))[0])
    if topic == "goods" and said & _DEMAND:
        rest = said - _DEMAND
        return bool(rest) and not any(word in _VERSIONS or _is_year(word) for word in rest)
    label = keyword(raw.label(at))
    is_a_letter = len(label) == 1 and label.isascii() and topic in ("", "goods")  # S, M, L
    return is_a_letter or label in _PACKAGES or not (topic or said <= _VERSIONS)


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.startswith("20")


def _announce(
    table: Table, raw: RawTable, guessed: dict[int, str], has_others: bool, context: Context
) -> None:
    names = listing([*map(repr, guessed.values())])
    if len(guessed) > 1:
        said = f"{names} are read as products. Put # before the name of a column that is none."
    elif has_others:
        said = f"{names} is read as a product too. Put # before its name if it is none."
    else:
        (at,) = guessed
        said = (
            f"there is no quantity, so {names} is read as the demand for a product of that name. "
            f"If it is the quantity, say so with {column_option(table, 'quantity', raw.label(at))}."
        )
    context.findings.alert(raw.place + f", header: {said}")
