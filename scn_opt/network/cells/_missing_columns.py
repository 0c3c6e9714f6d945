"""The one message for a table that lacks required columns: what was found, and what to do."""

from collections.abc import Sequence

from scn_opt import io
from scn_opt._text import listing
from scn_opt.io import Column, RawTable, Table
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._headers import Header, column_option
from scn_opt.network.cells._names import codes_of
from scn_opt.network.cells._topics import (
    have_units,
    holds_numbers,
    likeliest_names,
    likely_topic,
    look_like_codes,
    may_be_about,
    sample,
    shared_words,
)
from scn_opt.network.cells._unit_names import header_words

_MOST_HEADERS = 20
_OF_SUPPLY = {"capacity", "cap", "limit", "supply", "stock", "inventory"}  # goods, but no demand


def note_missing(
    table: Table, raw: RawTable, header: Header, missing: Sequence[Column], context: Context
) -> None:
    """Note that these required columns were not found."""
    names = [repr(column.name) for column in missing]
    if len(names) == 1:
        lack = f"the column {names[0]} is missing"
    else:
        lack = f"the columns {', '.join(names[:-1])} and {names[-1]} are missing"
    if not table.typed:
        context.findings.add(
            raw.place + f", header: {lack}. Add {'it' if not names[1:] else 'them'}."
        )
        return
    typed = [label for label in map(io.text, raw.typed_header or raw.header) if label]
    found = f"The headers found are {listing([*map(io.quoted, typed)], _MOST_HEADERS)}."
    sites = context.names.get("sites")
    if table.name != "demand" and sites and all(map(sites.matches, typed[:2])) and not header.index:
        remedies = ["If those are data, put a row of headers above them."]
    else:
        remedies = _remedies(table, raw, header, missing, context)
    context.findings.add(raw.place + f", header: {lack}. {found} {' '.join(remedies)}")


def _remedies(
    table: Table, raw: RawTable, header: Header, missing: Sequence[Column], context: Context
) -> list[str]:
    free = [at for at in header.left if raw.label(at)[:1] not in ("", "#")]
    has_several_numbers = sum(holds_numbers(raw.columns[at]) for at in free) > 1
    remedies, options = [], []
    for column in missing:
        doubted = [at for at in free if at in header.doubts and header.doubts[at][0] == column]
        found = _candidates(table, column, raw, [at for at in free if at not in doubted], context)
        if len(found) > 1:
            labels = [raw.label(at) for at in found]
            remedies.append(
                f"If {column.name} is one of {listing([*map(repr, labels)])}, name it, as with "
                f"{column_option(table, column.name, labels[0])}."
            )
        elif found:
            (at,) = found
            free.remove(at)
            options.append(column_option(table, column.name, raw.label(at)))
            if column.numeric and not holds_numbers(raw.columns[at]):
                remedies.append(
                    f"Under {raw.label(at)!r}, type digits without a unit in place of "
                    f"{io.quoted(sample(raw.columns[at])[0])}."
                )
        elif doubted:
            label, doubt = raw.label(doubted[0]), header.doubts[doubted[0]][1]
            remedies.append(
                f"{label!r} looks like {column.name}, but {doubt}. Correct it, or take it with "
                f"{column_option(table, column.name, label)}. Otherwise add "
                f"{_new_column(column, raw)}."
            )
        else:
            remedies.append(
                f"Add {_new_column(column, raw)}, or name its header with --column "
                f"{table.name}.{column.name}=HEADER."
            )
    if options:
        remedies.insert(0, f"If it fits, give {' '.join(options)} (in Python, columns=).")
    may_be_products = has_several_numbers or not options
    if table.crossed and may_be_products and any(column.wide for column in missing):
        remedies.append(
            "For a column for each product, list the products in a table items, with the columns "
            "item and kind, and put # before the headers that are none."
        )
    elif table.name == "lanes" and not options and len(missing) > 1:
        remedies.append("In a matrix, the names down the side and across the top must be sites.")
    return remedies


def _new_column(column: Column, raw: RawTable) -> str:
    """The column to add, with the words that it takes. A header may suggest one of them."""
    if not column.choices:
        return f"a column {column.name}"
    words = [word for word in header_words(raw.label(0)) if word in codes_of(column)]
    if words:
        return f"a column {column.name} that says, for example, {words[0]} in each row"
    return f"a column {column.name} that says one of {', '.join(column.choices)} in each row"


def _candidates(
    table: Table, column: Column, raw: RawTable, free: Sequence[int], context: Context
) -> list[int]:
    """The given columns that are likeliest to be the missing column."""
    if column.choices:
        known = codes_of(column)
        fitting = (at for at in free if known.keys() & map(io.keyword, sample(raw.columns[at])))
        return list(fitting)
    if not column.numeric:
        names = likeliest_names(column, raw, free, context.cited(table.name))
        return [] if names is None else [names]
    scores = {}
    for at in free:
        values, topic = raw.columns[at], likely_topic(raw, at)
        if not (holds_numbers(values) or have_units(values)) or not may_be_about(column, topic):
            continue
        if column.wide and not _OF_SUPPLY.isdisjoint(header_words(raw.label(at))):
            continue
        if topic or not look_like_codes(values):
            scores[at] = bool(topic), shared_words(column, raw.label(at))
    return [at for at, score in scores.items() if score == max(scores.values())]
