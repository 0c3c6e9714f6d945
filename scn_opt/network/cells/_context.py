"""What the tables of one network share while they are read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from scn_opt.io import Column, Table
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._stated_units import Units


@dataclass
class Context:
    """What has been learned from the tables so far, and where to note what is wrong.

    Attributes:
        names: Those of the periods, the scenarios, the sites and the items, once they are read.
        declined: By table, the columns that are not to be found, as `match_header` takes them.
        guessed: By table, the columns that were found by an alias.
        settle: Called on each table once its cells are read, to tell namesakes apart.
        cited: For a table's name, the names that stand in the cells of the other tables.
        guests: By table, the columns of another table that it may hold in a short form.
        schema: The network's tables, once its measures are known.
    """

    decimal: str | None
    findings: Findings
    names: dict[str, Names] = field(default_factory=dict)
    declined: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    guessed: dict[str, list[Column]] = field(default_factory=dict)
    units: Units = field(default_factory=Units)
    settle: Callable[[Table, Columns], None] = lambda *_: None
    cited: Callable[[str], Names] = lambda _: Names(())
    guests: dict[str, Sequence[Column]] = field(default_factory=dict)
    schema: Mapping[str, Table] = field(default_factory=dict)
