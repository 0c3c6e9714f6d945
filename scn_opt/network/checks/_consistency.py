"""Checks across cells and tables. Single cells have been checked by then."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._vocabulary import (
    CUSTOMER,
    DEPOT,
    KINDS,
    MANUFACTURER,
    PART,
    PRODUCT,
    RECYCLER,
    RETURN,
    SUPPLIER,
)
from scn_opt.io import Table
from scn_opt.network.cells._columns import BAD, Columns, looked_up
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._cycles import note_depot_cycles, note_part_cycles
from scn_opt.network.checks._loop_checks import check_loop, warn_of_loop
from scn_opt.network.checks._messages import note_cells, throughout
from scn_opt.network.checks._reach import check_reach
from scn_opt.network.checks._rule_checks import check_rules, warn_of_rules
from scn_opt.network.tables._as_typed import role_called, role_word, with_article
from scn_opt.network.tables._lanes import RECEIVERS, completed, has_rates, lane_items, receivers_of

Cause = str | Callable[[int], str]  # the words, or those for a row
_HANDLES = {
    SUPPLIER: (PART, PRODUCT),
    MANUFACTURER: (PART, PRODUCT),
    DEPOT: (PART, PRODUCT),
    RECYCLER: (RETURN,),
}


def check_tables(
    tables: Mapping[str, Columns],
    schema: Mapping[str, Table],
    detour_factor: float,
    findings: Findings,
) -> dict[str, Array]:
    """Note all that does not fit together, and return the lane-items of the sound rows."""
    checks = _Checks(tables, schema, findings)
    checks.sites()
    checks.operations()
    checks.bom()
    checks.demand()
    checks.yields()
    checks.lane_rows()
    check_rules(checks.tables, findings)
    check_loop(checks.tables, findings)
    note_depot_cycles(checks.tables, findings)
    if not checks.complete:  # what is left would only report the gap again, row by row
        return {}
    lanes = lane_items(checks.tables, detour_factor)
    checks.idle_lanes(lanes)
    if len(checks.tables["lanes"]) or len(lanes["to"]):
        check_reach(checks.tables, lanes, checks.whole, findings)
    if not findings.errors:  # a cell that could not be read would seem to contradict others
        warn_of_rules(tables, schema, completed(lanes), findings)
        warn_of_loop(tables, lanes, findings)
    return lanes


class _Checks:
    """Each check notes the rows at fault, and hides those that would mislead the next."""

    def __init__(
        self, tables: Mapping[str, Columns], schema: Mapping[str, Table], findings: Findings
    ) -> None:
        self.tables, self.findings = dict(tables), findings
        self.role, self.kind = tables["sites"]["role"], tables["items"]["kind"]
        self.names = tables["sites"]["site"]
        self.complete = all(table.complete for table in tables.values())
        self.whole = self.complete  # and no row is hidden
        unread = {"sites": self.role == BAD, "items": self.kind == BAD}
        for name in "operations", "bom", "lanes", "demand", "sizes", "yields":
            table = tables[name]
            bad = np.zeros(len(table), bool)
            for column in schema[name].columns:
                if column.refers in unread:
                    bad |= looked_up(
                        unread[column.refers], table[column.name], bad=True, blank=False
                    )
            self._hide(name, bad)
        all_read = all(len(self.tables[n]) == len(tables[n]) for n in ("operations", "yields"))
        self.receivers = receivers_of(tables) if all_read else RECEIVERS

    def _hide(self, name: str, rows: Array) -> None:
        if rows.any():
            self.tables[name], self.whole = self.tables[name].take(~rows), False

    def _note(
        self, name: str, column: str, rows: Array, cause: Cause, warning: bool = False
    ) -> None:
        note_cells(self.tables, name, column, rows, cause, self.findings, warning)

    def _refuse(self, name: str, column: str, rows: Array, cause: Cause) -> None:
        self._note(name, column, rows, cause)
        self._hide(name, rows)

    def _column(self, name: str, column: str) -> Array:
        return self.tables[name][column]

    def _site_is(self, name: str, column: str, row: int) -> str:
        """What the site in a cell is, as in `a warehouse`."""
        return with_article(role_word(self.tables["sites"], self._column(name, column)[row]))

    def sites(self) -> None:
        sites = self.tables["sites"]
        north, east = np.isnan(sites["latitude"]), np.isnan(sites["longitude"])
        self._note("sites", "latitude", north & ~east, "is blank. Give both coordinates or none.")
        self._note("sites", "longitude", east & ~north, "is blank. Give both coordinates or none.")
        unused = (sites["fixed_cost"] > 0) | np.isfinite(sites["capacity"]) | (sites["status"] > 0)
        cause = "is a customer, so its fixed_cost, capacity and status are not used. Clear them."
        self._note("sites", "site", unused & (self.role == CUSTOMER), cause, warning=True)
        items = self.tables["items"]
        if has_rates(items).any():
            cause = "has no coordinates, so no lane is generated for it. Add them, or its lanes."
            lanes, unplaced = self.tables["lanes"], north & east
            if "km" in lanes.data:  # the rates are for the rows, then
                unplaced[lanes["from"]] = unplaced[lanes["to"]] = False
            unplaced = throughout(sites, unplaced) if "km" in lanes.data else unplaced
            self._note("sites", "site", unplaced, cause, warning=True)
        elif not len(self.tables["lanes"]) and self.whole:
            self.findings.add(
                "There are no lanes. Add a lanes table, or give the sites a latitude and a "
                "longitude and the items a transport_per_km."
            )

    def operations(self) -> None:
        def roles() -> Array:
            return self.role[self._column("operations", "site")]

        def misfit(kinds: tuple[int, ...], row: int) -> str:
            return (
                f"is not a {' or '.join(KINDS[kind] for kind in kinds)}, so "
                f"{self._site_is('operations', 'site', row)} cannot have an operation for it. "
                "Correct the row, the item's kind or the site's role."
            )

        cause = "is a customer, and customers have no operations. Move the row to demand."
        self._refuse("operations", "site", roles() == CUSTOMER, cause)
        for role, kinds in _HANDLES.items():
            fits = np.isin(self.kind[self._column("operations", "item")], kinds)
            self._refuse("operations", "item", (roles() == role) & ~fits, partial(misfit, kinds))
        table = self.tables["operations"]
        pooled = (roles() == SUPPLIER) & np.isfinite(table["capacity"])
        too_large = pooled & (table["deviation"] > table["capacity"])
        self._note("operations", "deviation", too_large, "is more than the capacity. Lower it.")
        unused = ~pooled & (table["deviation"] > 0)
        cause = "is not used: only a capacity to supply can deviate, not one to make or pass on."
        cause += " Clear it, or give the capacity."
        self._note("operations", "deviation", unused, cause, warning=True)

    def bom(self) -> None:
        for column, kinds in ("product", (PRODUCT, PART)), ("part", (PART,)):
            wrong = ~np.isin(self.kind[self._column("bom", column)], kinds)
            cause = f"is not a {column}. Correct the row, or the item's kind."
            self._refuse("bom", column, wrong, cause)
        if note_part_cycles(self.tables, self.findings):
            self.whole = False  # what is made in a cycle would seem out of reach too
        if not self.tables["bom"].complete or PART not in self.kind:  # then plants simply supply
            return
        table = self.tables["operations"]
        made = table["item"][self.role[table["site"]] == MANUFACTURER]
        bare = np.isin(
            np.arange(len(self.kind)), np.setdiff1d(made, self._column("bom", "product"))
        )
        for kind in PRODUCT, PART:
            cause = (
                f"is a {KINDS[kind]} without parts, so it is made from nothing. List its parts in "
                "bom."
            )
            self._note("items", "item", bare & (self.kind == kind), cause, warning=True)

    def demand(self) -> None:
        wrong = self.role[self._column("demand", "customer")] != CUSTOMER
        self._refuse("demand", "customer", wrong, "is not a customer. Correct it, or its role.")
        wrong = self.kind[self._column("demand", "item")] == RETURN
        self._refuse("demand", "item", wrong, "is a return. Name it under return_item.")
        back = self._column("demand", "return_item")
        wrong = (back >= 0) & (self.kind[back] != RETURN)
        self._refuse("demand", "return_item", wrong, "is not a return. Correct it, or its kind.")
        table = self.tables["demand"]
        nameless = (table["return_item"] < 0) & (table["return_rate"] > 0)
        cause = "is blank, but the row has a return_rate. Name the item that comes back."
        self._note("demand", "return_item", nameless, cause)

    def yields(self) -> None:
        for column, kind in ("return_item", RETURN), ("part", PART):
            wrong = self.kind[self._column("yields", column)] != kind
            cause = f"is not a {KINDS[kind]}. Correct the row, or the item's kind."
            self._refuse("yields", column, wrong, cause)
        site = self._column("yields", "site")
        wrong = (site >= 0) & (picked(self.role, site, BAD) != RECYCLER)
        self._refuse("yields", "site", wrong, "is not a recycler. Correct it, or its role.")

    def lane_rows(self) -> None:
        for role, receivers in self.receivers.items():
            origin, end = (self.role[self._column("lanes", side)] for side in ("from", "to"))
            wrong = (origin == role) & ~np.isin(end, receivers)
            self._refuse("lanes", "to", wrong, partial(self._wrong_receiver, role))
        start, end = self._column("lanes", "from"), self._column("lanes", "to")
        cause = "is also where the lane starts. Remove it: a site needs no lane for its own use."
        self._refuse("lanes", "to", start == end, cause)

    def _wrong_receiver(self, role: int, row: int) -> str:
        """Why a row of `lanes` that starts at a site of this role can carry nothing."""
        sites, receivers = self.tables["sites"], self.receivers[role]
        if self.role[self._column("lanes", "to")[row]] == SUPPLIER and role != CUSTOMER:
            reason = f"it is {self._site_is('lanes', 'to', row)}, where goods start"
        else:
            # The schema's word for a role that no site has may be the user's word for another.
            taken = {role_word(sites, at) for at in range(len(sites))}
            words = [
                role_called(sites, other)
                for other in receivers
                if other in self.role or role_called(sites, other) not in taken
            ]
            reason = (
                f"{self._site_is('lanes', 'from', row)} sends only to "
                f"{with_article(' or '.join(dict.fromkeys(words)) or 'site of another role')}"
            )
            if receivers != RECEIVERS[role]:
                reason += (
                    ", unless there are yields" if role == RECYCLER else ", unless parts are made"
                )
        return f"can receive nothing on this lane: {reason}. Swap the ends or remove it."

    def idle_lanes(self, lanes: Mapping[str, Array]) -> None:
        """Warn where a lane cannot carry the item that it names, or a site can use no lane.

        A lane with a blank item may well have nothing to carry: lanes are often listed for all
        pairs of sites.
        """
        table, sites = self.tables["lanes"], self.tables["sites"]
        used = np.zeros(len(table) + 1, bool)  # the last entry answers for -1
        used[lanes["row"]] = True
        cause = (
            "cannot move on this lane: one end does not send it, or the other does not take it. "
            "Add the operation, bom or demand row that is missing, or remove the lane."
        )
        idle = throughout(table, ~used[:-1] & (table["item"] >= 0), "to")
        self._note("lanes", "item", idle, cause, warning=True)
        if not self.whole:
            return
        unusable = np.zeros(len(sites), bool)
        unusable[table["from"]] = unusable[table["to"]] = True
        unusable[self._column("operations", "site")] = unusable[lanes["to"]] = False
        cause = "has lanes but no row in operations, so it can handle nothing. Add its operations."
        unusable = throughout(sites, unusable & (self.role != CUSTOMER))
        self._note("sites", "site", unusable, cause, warning=True)
