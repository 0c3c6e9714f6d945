"""The units that a network's tables state, collected so that they can be compared."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from scn_opt._errors import place_in, said_of
from scn_opt.io import Column, RawTable, text, words
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._unit_names import (
    Unit,
    counted_in,
    denominator,
    distance_in,
    leading_unit,
    priced_by,
    ratio,
    split_unit,
    time_base,
    unit_in_format,
    unit_in_title,
)
from scn_opt.network.cells._units import CURRENCIES

_LEVELS = ("stock", "storage")  # amounts of goods that are for no span of time
_RECURRING_COSTS = ("fixed_cost", "holding_cost")


@dataclass(frozen=True)
class Statement:
    """A statement that a column's numbers are in a unit (`kg`), or per unit (`per kg`).

    Attributes:
        place: Where that is said, for a message.
        is_per: Whether the unit is a denominator, as in `$/t` and `t/week`.
        is_sure: False where a title or a note says it, which may be about something else.
        is_used: False for a column of the user's that only looks like this one.
        item: The only item of which it is said, if it is not said of all the column's rows.
        of_load: Whether the column is in a unit of its own, such as hours, beside a capacity_use.
    """

    table: str
    column: str
    unit: Unit
    place: str
    is_per: bool
    is_sure: bool = True
    is_used: bool = True
    item: str = ""
    of_load: bool = False


class Units:
    """Collects units. Currencies and the units of measures are also compared here.

    Attributes:
        statements: The units of goods, time and distance.
    """

    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self._in_cells: dict[str, str] = {}
        self._currencies: dict[str, str] = {}
        self._measures: dict[str, list[tuple[Unit, str]]] = {}

    def note_cell(self, currency: str, place: str) -> None:
        """Note a currency that was typed beside a number."""
        self._in_cells.setdefault(currency, place)

    def note_measure(self, measure: str, unit: str, place: str) -> None:
        """Note the mass in which a measure is stated: the kg of `kg/t`."""
        mass = counted_in(next(iter(words(unit)), ""))
        if mass and mass.dimension == "mass":
            self._measures.setdefault(measure, []).append((mass, place))

    def note_header(
        self,
        table: str,
        column: Column,
        header: str,
        place: str,
        *,
        is_sure: bool = True,
        is_used: bool = True,
        item: str = "",
    ) -> None:
        """Note the units in a column's header. The options are those of `Statement`."""
        name, unit = split_unit(header)
        if is_used and column.unit.startswith("measure"):
            self.note_measure(column.name.removesuffix("_per_km"), unit, place)
        elif is_used and is_sure and column.unit:
            self._note_currencies(unit, place)
        for found, is_per in _units_of(column, header, name, unit):
            if found:
                self.statements.append(
                    Statement(
                        table,
                        column.name,
                        found,
                        place,
                        is_per,
                        is_sure,
                        is_used,
                        item,
                        column.of_load,
                    )
                )

    def note_formats(self, table: str, column: Column, formats: Iterable[str], place: str) -> None:
        """Note the units that a column's number formats show."""
        shown = set()
        for pattern in sorted(formats):
            if column.money:
                self._note_currencies(pattern.replace("[$", " "), place)  # [$€-407] is the euro
            if counted_in(unit := unit_in_format(pattern).strip()):
                shown.add(unit)
        if len(shown) == 1:  # several are those of different items
            self.note_header(table, column, f"({shown.pop()})", place + ", in its number format")

    def note_title(self, table: str, column: Column, title: Sequence[str], source: str) -> None:
        """Note the units in the lines above a header, which may be those of this column."""
        for line in title:
            place = place_in(source) + f", in the title {line!r}"
            self.note_header(table, column, f"({unit_in_title(line)})", place, is_sure=False)

    def _note_currencies(self, unit: str, place: str) -> None:
        for word in words(unit):
            if word in CURRENCIES:
                self._currencies.setdefault(word, place)

    def report(self, findings: Findings) -> None:
        """Note currencies that differ, and a measure's units that do.

        Only a currency in a cell makes an error, since a cell's format is often the default one.
        """
        stated = [*self._in_cells.items(), *self._currencies.items()]
        for (currency, place), (other, other_place) in combinations(stated, 2):
            if CURRENCIES[currency.casefold()].isdisjoint(CURRENCIES[other.casefold()]):
                message = said_of(
                    place,
                    f"Costs are in two currencies, {currency!r} ({place}) and {other!r} "
                    f"({other_place}). Convert them to one.",
                )
                if self._in_cells.get(currency) == place:
                    findings.add(message)
                else:
                    findings.alert(message)
                break
        for (first, place), *others in self._measures.values():
            for mass, other_place in others:
                if ratio(mass, first) != 1:
                    findings.alert(
                        said_of(
                            other_place,
                            f"Numbers are in different units, {first.name!r} ({place}) and "
                            f"{mass.name!r} ({other_place}), and are read as they stand. "
                            "Convert them to one.",
                        )
                    )


def title_of(typed: RawTable, table: RawTable) -> Sequence[str]:
    """The lines above the header of a table that was found in the grid of `typed`."""
    if not typed.grid or not len(table.rows):
        return typed.title
    above = [index for index, row in enumerate(typed.grid.rows) if row < table.rows[0]]
    return [text(cell) for index in above[:-1] for cell in typed.grid.filled(index).values()]


def _units_of(
    column: Column, header: str, name: Sequence[str], unit: str
) -> list[tuple[Unit | None, bool]]:
    """The units that matter for this column, each with whether it is a denominator."""
    found: list[tuple[Unit | None, bool]] = []
    if column.unit == "goods":
        found.append((counted_in(unit) or leading_unit(name), False))
    elif column.unit.startswith(("money/unit", "money/capacity")):
        is_a_rate = not {"rate", "cost", "price"}.isdisjoint(name)  # unlike "kg CO2"
        found.append((priced_by(unit) or (leading_unit(name) if is_a_rate else None), True))
    elif column.unit.startswith("measure/unit") or column.name == "capacity_use":
        found.append((priced_by(denominator(unit)), True))
    if (column.unit == "goods" and column.name not in _LEVELS) or column.name in _RECURRING_COSTS:
        found.append((time_base(name, unit), True))
    if column.unit.endswith("km"):
        # In "km (miles)" the brackets tell.
        found.append(
            (distance_in(header.partition("(")[2]) or distance_in(header), "/" in column.unit)
        )
    return found
