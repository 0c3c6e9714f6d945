"""Checks of yields and recycled shares."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import PART, PRODUCT, RETURN
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._messages import note_cells, place, throughout, typed_cells
from scn_opt.network.checks._reach import recovering
from scn_opt.network.tables._periods import Tables
from scn_opt.network.tables._yields import recoveries


def check_loop(tables: Tables, findings: Findings) -> None:
    """Note the recycled shares and the stock that mean nothing."""
    items, operations = tables["items"], tables["operations"]

    def cause(i: int) -> str:
        return (
            f"is for {items['item'][i]!r}, but only a part can be recovered from returns. Clear "
            "it, or give it to the parts."
        )

    no_part = (items["min_recycled"] > 0) & np.isin(items["kind"], (PRODUCT, RETURN))
    note_cells(tables, "items", "min_recycled", no_part, cause, findings)
    stocked = _takes_apart(tables) & (operations["stock"] > 0)
    why = "is a stock of returns, but a recycler with yields for them keeps none. Clear it."
    note_cells(tables, "operations", "stock", stocked, why, findings)


def warn_of_loop(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Note the yields of a sound network that have no effect, and the shares that none can feed."""
    warn = partial(note_cells, tables, findings=findings, warning=True)
    unused = _takes_apart(tables) & ~np.isnan(tables["operations"]["holding_cost"])
    cause = "is not used: a recycler with yields for this return keeps no stock of it. Clear it."
    warn("operations", "holding_cost", unused, cause)
    if len(yields := tables["yields"]):
        recovered, rows, width = recoveries(tables), np.arange(len(yields)), len(tables["items"])
        idle = throughout(yields, ~np.isin(rows, recovered.row))
        cause = (
            "is taken apart nowhere under this row: no recycler that it is for has an operation "
            "for the return, or each has a row of its own. Add the operation, or remove the row."
        )
        warn("yields", "return_item", idle, cause)
        sent = lanes["from"] * width + lanes["item"]
        taken = np.isin(rows, recovered.row[np.isin(recovered.site * width + recovered.part, sent)])
        cause = (
            "is all discarded: no lane leads from the recycler to a site that takes it. Add the "
            "lane, or the bom, operation or demand row that is missing."
        )
        warn("yields", "part", throughout(yields, ~taken) & ~idle & (yields["quantity"] > 0), cause)
    _unfed_shares(tables, lanes, findings)


def _takes_apart(tables: Tables) -> Array:
    return np.isin(np.arange(len(tables["operations"])), recoveries(tables).operation)


def _unfed_shares(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    items = tables["items"]
    unfed = (items["min_recycled"] > 0) & (items["kind"] == PART)
    if unfed.any():
        unfed[lanes["item"][recovering(tables, lanes)]] = False
    for i in typed_cells(items, "min_recycled", unfed):
        findings.alert(
            place(tables, "items", "min_recycled", unfed, i) + ": no recycler can send "
            f"{items['item'][i]!r}, so none of it may be supplied or made. It needs a row in "
            "yields, returns that reach the recycler in time, and a lane from there. Add what is "
            "missing, or clear the share."
        )
