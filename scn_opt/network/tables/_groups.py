"""Which sites count in each group."""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER, ROLES
from scn_opt.io import keyword
from scn_opt.network.cells._columns import Columns


def members(tables: Mapping[str, Columns]) -> tuple[Array, Array]:
    """Pairs of a group and a site that counts in it. Customers never count."""
    group, site = named_sites(tables)
    counts = tables["sites"]["role"][site] != CUSTOMER
    return group[counts], site[counts]


def named_sites(tables: Mapping[str, Columns]) -> tuple[Array, Array]:
    """Pairs of a group and a site of its period whose role or group it is, letter case aside."""
    sites, groups = tables["sites"], tables["groups"]
    named: dict[tuple[int, str], list[int]] = {}
    if len(groups):
        spelled = {name: keyword(name) for name in set(sites["group"])}
        cells = (sites[column].tolist() for column in ("period", "role", "group"))
        for site, (period, role, group) in enumerate(zip(*cells, strict=True)):
            for name in {spelled[group], ROLES[role] if role >= 0 else ""} - {""}:
                named.setdefault((period, name), []).append(site)
    keys = zip(groups["period"].tolist(), map(keyword, groups["group"]), strict=True)
    pairs = [(group, site) for group, key in enumerate(keys) for site in named.get(key, ())]
    group, site = np.array(pairs, int).reshape(-1, 2).T
    return group, site
