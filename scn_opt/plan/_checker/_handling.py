"""What each operation sends, keeps and takes apart, and so what its throughput is."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import RECYCLER
from scn_opt.plan._checker._comparing import differ, under
from scn_opt.plan._checker._rows import Flows, RowReader, stated
from scn_opt.plan._checker._time import Tables, later
from scn_opt.plan._plan import Row

_ROUNDING = 1e-9  # of the terms of a difference


@dataclass(frozen=True)
class Yields:
    """An entry for each recycler's operation and each part that it can recover."""

    operation: Array
    part: Array
    quantity: Array


@dataclass(frozen=True)
class Handling:
    """What each operation handles and keeps in stock. All arrays run along `operations`.

    Attributes:
        stock_before, stock_after: At the start and at the end of the period.
        successor: The same operation in the next period, or -1.
        takes_apart: Whether it is a recycler's, with yields.
        throughput: What it supplies, makes or receives. It is never negative.
        vanished: How much of the stock before is neither sent nor kept.
        scale: Beside stock, throughput is a difference, and this is the size of its terms. Else 0.
    """

    yields: Yields
    sent: Array
    stock_before: Array
    stock_after: Array
    successor: Array
    takes_apart: Array
    throughput: Array
    vanished: Array
    scale: Array


def handling_of(reader: RowReader, flows: Flows, operation_rows: Mapping[int, Row]) -> Handling:
    """Throughput = sent + stock after − stock before; at a recycler with yields, what arrives.

    Beside stock, the plan's own figure is the more exact one, and is taken where it agrees.
    """
    tables, operations = reader.tables, reader.tables["operations"]
    sent, received = (
        flows.by_row(reader.find_pairs("operations", "site", sites, flows.item), operations)
        for sites in (flows.origin, flows.end)
    )
    site, item = (later(tables, f"{name}s", operations[name], 1) for name in ("site", "item"))
    successor = reader.find_pairs("operations", "site", site, item)
    after, goes_on = reader.stock(), successor >= 0
    before = operations["stock"] + sums(successor[goes_on], after[goes_on], len(operations))

    has_stock = before + after > 0
    scale = np.where(has_stock, np.maximum(sent + after, before), 0)
    difference = sent + after - before
    derived = np.where(difference <= _ROUNDING * scale, 0, difference)
    said = stated(operation_rows, "throughput", derived)
    agrees = has_stock & (said >= 0) & np.isfinite(said) & ~differ(said, difference, scale)

    yields = _yields(tables)
    takes_apart = np.isin(np.arange(len(operations)), yields.operation)
    return Handling(
        yields=yields,
        sent=sent,
        stock_before=before,
        stock_after=after,
        successor=successor,
        takes_apart=takes_apart,
        throughput=np.where(takes_apart, received, np.where(agrees, said, derived)),
        vanished=np.where(under(sent + after, before), -difference, 0),
        scale=scale,
    )


def _yields(tables: Tables) -> Yields:
    """A row that names a site overrides the blank row of the same return and part."""
    operations = tables["operations"]
    given: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    columns = (tables["yields"][name] for name in ("site", "return_item", "part", "quantity"))
    for site, item, part, quantity in zip(*columns, strict=True):
        given[site, item][part] = quantity
    rows, parts, quantities = [], [], []
    for row in np.flatnonzero(tables["sites"]["role"][operations["site"]] == RECYCLER):
        site, item = operations["site"][row], operations["item"][row]
        for part, quantity in (given[-1, item] | given[site, item]).items():
            rows.append(row)
            parts.append(part)
            quantities.append(quantity)
    return Yields(np.array(rows, int), np.array(parts, int), np.array(quantities, float))
