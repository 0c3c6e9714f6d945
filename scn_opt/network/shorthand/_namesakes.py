"""A facility and a customer that have the same name, and which of them each use means."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import listing
from scn_opt._vocabulary import CUSTOMER, ROLES
from scn_opt.io import Table
from scn_opt.network.cells._columns import BAD, Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._names import Names
from scn_opt.network.tables._schema import ROLE_WORDS


def customer_name(name: str) -> str:
    """What a customer is called that shares its name with a facility."""
    return f"{name} (customer)"


def roles_of(sites: Columns) -> Array:
    """Each row's role. A period's row may leave it to another row of the same site."""
    pairs = list(zip(sites["site"], sites["role"].tolist(), strict=True))
    known = {name: role for name, role in reversed(pairs) if role >= 0}
    return np.array([role if role >= 0 else known.get(name, BAD) for name, role in pairs], int)


class Namesakes:
    """The facility keeps the name. Until it is settled, a use refers to a row past the last.

    Attributes:
        may_join: By the roles of its two ends, whether a lane can carry anything in this network.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._shared: dict[str, None] = {}
        self._meanings, self._role = np.zeros((0, 2), int), np.zeros(0, int)
        self._sites = np.zeros(0, object)
        self._role_words: dict[str, str] = {}
        self.may_join = np.ones((len(ROLES), len(ROLES)), bool)

    def share(self, name: str) -> str:
        """Note that a customer has this facility's name, and give the customer its own."""
        self._shared[name] = None
        return customer_name(name)

    def names(self, sites: Columns) -> Names:
        """The names by which other tables refer to the sites, such as `Lyon (plant)`."""
        names, self._sites = Names(sites["site"]), sites["site"]
        pairs = [(names.rows[name], names.rows[customer_name(name)]) for name in self._shared]
        site_rows = np.arange(len(sites))
        self._meanings = np.vstack([np.column_stack([site_rows, site_rows]), *pairs])
        role = roles_of(sites)
        for number, (name, pair) in enumerate(zip(self._shared, pairs, strict=True), len(sites)):
            names.rows[name] = number
            for word, meant in *zip(ROLES, ROLES, strict=True), *ROLE_WORDS:
                for row in (row for row in pair if ROLES[role[row]] == meant):
                    names.rows.setdefault(f"{name} ({word})", row)
        if shared := list(self._shared):
            self._findings.routine(
                sites.source,
                f"a customer shares the name {listing(shared, 3)}, and is called "
                f"{customer_name(shared[0])!r} in results",
            )
        return names

    def know_roles(self, sites: Columns, may_join: Array) -> None:
        """Take up what tells the ends of lanes apart."""
        self._role, self.may_join = roles_of(sites), may_join
        self._role_words = sites.role_words

    def name_of(self, site: int) -> str:
        """The name for which `names` gives this number."""
        return self._sites[self._meanings[site, 0]]

    def is_shared(self, sites: Array) -> Array:
        """Whether each of these numbers stands for both a facility and a customer."""
        return sites >= len(self._sites)

    def can_join(self, origins: Array, ends: Array) -> Array:
        """For these pairs of sites, whether a lane could join them."""
        return np.asarray(self._fits(origins, ends).any(axis=(-2, -1)))

    def _fits(self, origins: Array, ends: Array) -> Array:
        """Whether a lane could join two sites, for each meaning of their two names."""
        a, b = self._meanings[origins][..., :, None], self._meanings[ends][..., None, :]
        known = (self._role[a] >= 0) & (self._role[b] >= 0)
        return (a != b) & (self.may_join[self._role[a], self._role[b]] | ~known)

    def is_one_site(self, origins: Array, ends: Array) -> Array:
        """Whether both ends are the same site, which has no namesake."""
        return (origins == ends) & ~self.is_shared(origins)

    def settle(self, table: Table, read: Columns) -> None:
        """Rename the customers in `sites`. In other tables, choose the site that each use means."""
        if table.name == "sites":
            names, role = read["site"], read["role"]
            facilities = set(names[(role >= 0) & (role != CUSTOMER)]) - {""}
            for row in np.flatnonzero(role == CUSTOMER):
                names[row] = self.share(names[row]) if names[row] in facilities else names[row]
        elif self._shared and table.name == "lanes":
            self._settle_lanes(read)
        elif self._shared:
            for column in (column.name for column in table.columns if column.refers == "sites"):
                known = read[column] >= 0
                read[column][known] = self._meanings[read[column][known], int(column == "customer")]

    def _settle_lanes(self, lanes: Columns) -> None:
        ends = np.array([lanes["from"], lanes["to"]])
        shared = self.is_shared(ends)
        rows = np.flatnonzero(shared.any(axis=0) & (ends >= 0).all(axis=0))
        fits = self._fits(*ends[:, rows])
        fits[~shared[0, rows], 1, :] = fits[~shared[1, rows], :, 1] = False  # each meaning once

        def describe(row: int) -> str:
            side = int(shared[1, row])
            facility = self._meanings[ends[side, row], 0]
            name = self._sites[facility]
            role = self._role_words.get(name, ROLES[self._role[facility]])
            return (
                lanes.where(row, ("from", "to")[side]) + f": {name!r} may be the {role} or the "
                f"customer. Type '{name} ({role})' or {customer_name(name)!r}."
            )

        unclear = rows[fits.sum(axis=(1, 2)) > 1]
        self._findings.add_each(unclear, describe)
        # Where nothing fits, goods are taken to move toward the customer, for a later error.
        chosen = np.where(fits.any(axis=(1, 2)), fits.reshape(-1, 4).argmax(axis=1), 1)
        for side, name in enumerate(("from", "to")):
            lanes[name][shared[side]] = BAD
            lanes[name][rows] = self._meanings[ends[side, rows], np.divmod(chosen, 2)[side]]
            lanes[name][unclear] = BAD
