"""What the name, the corner and the title of a matrix of lanes say about its numbers."""

from scn_opt._errors import place_in
from scn_opt.io import Column, RawTable, meaning
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._stated_units import title_of
from scn_opt.network.cells._unit_names import header_words
from scn_opt.network.cells._units import CURRENCIES, PERCENT, no_percentage
from scn_opt.network.tables._schema import TABLES

_DUTIES = {"tariff", "tariffs", "duty", "duties", "customs"}


def note_captions(
    column: Column, name: str, typed: RawTable, matrix: RawTable, side: int, context: Context
) -> None:
    """Note the units that they state, and warn if they speak of percentages or duties.

    Args:
        name: That of its file or sheet, if it is named after the column.
        typed, matrix: The table as it was first read, and under the names across its top.
        side: The column of the names down its side.
    """
    source, corner, title = matrix.source, matrix.label(side), title_of(typed, matrix)
    context.units.note_header("lanes", column, name, matrix.place)
    context.units.note_header(
        "lanes", column, corner, place_in(source) + f", in the corner {corner!r}"
    )
    context.units.note_title("lanes", column, title, source)
    for caption in name, corner, *title:
        said = set(header_words(caption))
        is_refused = bool(said & PERCENT and meaning(TABLES["lanes"], caption))
        is_money = not CURRENCIES.keys().isdisjoint(said)
        if column.money and said & (PERCENT | _DUTIES) and not (is_money or is_refused):
            context.findings.alert(
                place_in(source)
                + f": its numbers are read as the {column.name} for each unit, but "
                f"{caption!r} suggests percentages, and {no_percentage(column)}. If they are "
                "amounts of money, name the currency there."
            )
            return
