"""Which recyclers take which returns apart, and into what."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import RECYCLER
from scn_opt.network.cells._columns import Columns


@dataclass(frozen=True)
class Recoveries:
    """An entry for each recycler's operation and each part that its return has a yield of.

    Attributes:
        operation, row: The rows of `operations` and of `yields`.
    """

    operation: Array
    row: Array
    site: Array
    part: Array
    quantity: Array


def recoveries(tables: Mapping[str, Columns]) -> Recoveries:
    """A row of `yields` that names a site overrides the blank row of the same return and part."""
    operations, yields = tables["operations"], tables["yields"]
    recycling = np.flatnonzero(tables["sites"]["role"][operations["site"]] == RECYCLER)
    of_return: dict[int, list[int]] = {}
    for operation in recycling.tolist() if len(yields) else ():
        of_return.setdefault(operations["item"][operation], []).append(operation)
    found: dict[tuple[int, int], int] = {}
    for row in np.argsort(yields["site"] >= 0, kind="stable").tolist():
        for operation in of_return.get(yields["return_item"][row], ()):
            if yields["site"][row] in (-1, operations["site"][operation]):
                found[operation, yields["part"][row]] = row
    taking, rows = np.array([key[0] for key in found], int), np.array([*found.values()], int)
    site = operations["site"][taking]
    return Recoveries(taking, rows, site, yields["part"][rows], yields["quantity"][rows])
