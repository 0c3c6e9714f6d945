"""What is allowed in a network over periods, but is probably not meant."""

import numpy as np

from scn_opt._text import listing
from scn_opt.network.cells._findings import Findings, place_of_rows
from scn_opt.network.checks._messages import note_cells
from scn_opt.network.checks.doubts._period_costs import warn_of_period_costs
from scn_opt.network.checks.doubts._period_order import warn_of_order
from scn_opt.network.tables._periods import Tables, count_periods, in_periods, time_axis


def warn_of_periods(typed: Tables, tables: Tables, findings: Findings) -> None:
    """Note these in a sound network, given its tables as typed and unrolled."""
    if len(tables["periods"]):
        warn_of_order(typed["periods"], typed["demand"], findings)
        _partly_defined(typed, "sites", findings)
        _partly_defined(typed, "items", findings)
        _late_returns(tables, findings)
        _missing_demand(typed, tables, findings)
        warn_of_period_costs(tables, findings)


def _partly_defined(typed: Tables, name: str, findings: Findings) -> None:
    table, subject = typed[name], name.removesuffix("s")
    rows_of: dict[str, list[int]] = {}
    for row, label in enumerate(table[subject]):
        rows_of.setdefault(label, []).append(row)
    partial = [
        (label, rows)
        for label, rows in rows_of.items()
        if len(rows) < count_periods(typed) and -1 not in table["period"][rows]
    ]
    if not partial:
        return
    (label, rows), *others = partial
    likewise = f" So it is with {listing([repr(other) for other, _ in others])}." if others else ""
    closing = ", with the status closed if it is not there then" if name == "sites" else ""
    findings.alert(
        place_of_rows(table.source, table.rows[rows]) + f": {label!r} has its cells only"
        f"{in_periods(typed, table['period'][rows])}. In the other periods it has the "
        f"defaults: no costs and no limits.{likewise} Add a row with a blank period{closing}."
    )


def _late_returns(tables: Tables, findings: Findings) -> None:
    demand, count = tables["demand"], count_periods(tables)
    sites, items = time_axis(tables, "sites"), time_axis(tables, "items")
    subject = sites.subject(demand["customer"]) * items.n_subjects + items.subject(demand["item"])
    returning, late = demand["return_rate"] > 0, demand["period"] + demand["return_lag"] >= count
    never = returning & ~np.isin(subject, subject[returning & ~late])
    cause = (
        "puts all of this demand's returns after the last period, so none comes back. Lower it, "
        "or add periods."
    )
    note_cells(tables, "demand", "return_lag", never, cause, findings, warning=True)


def _missing_demand(typed: Tables, tables: Tables, findings: Findings) -> None:
    """Name the periods without demand, and the customers whose demand stops and starts again."""
    demand, names = tables["demand"], tables["sites"]["site"]
    customers = demand["customer"][~demand.data.get("absent", np.zeros(len(demand), bool))]
    if not len(customers):  # which has its own warning
        return
    has_row = time_axis(tables, "sites").by_period(np.isin(np.arange(len(names)), customers))
    in_use = has_row.sum(axis=1) > 0
    # A period for which wide demand has no column has been named when that was read.
    empty = [at for at in typed["demand"].column_periods or range(len(in_use)) if not in_use[at]]
    if empty:
        findings.alert(
            demand.place + ": there is no demand in "
            f"{listing(tables['periods']['period'][sorted(empty)].tolist(), 24)}, so sites may "
            "close then. A quantity holds only in its own period, and none is carried forward. "
            "Add the quantities, or type 0 if that is meant."
        )
    has_begun = np.logical_or.accumulate(has_row)
    goes_on = np.logical_or.accumulate(has_row[::-1])[::-1]
    gaps = has_begun & goes_on & ~has_row & in_use[:, None]
    if gaps.any():
        each = [
            f"{names[site]!r}{in_periods(tables, np.flatnonzero(gaps[:, site]))}"
            for site in np.flatnonzero(gaps.any(axis=0))
        ]
        rest = f"; and {len(each) - 3:,} more" if len(each) > 3 else ""
        findings.alert(
            demand.place + ": there is demand before and after, but none for "
            f"{'; '.join(each[:3])}{rest}. Add the quantities, or type 0 if that is meant."
        )
