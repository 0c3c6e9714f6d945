"""What a plant or a warehouse is in the model, which depends on what else the network has."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import listing
from scn_opt._vocabulary import DEPOT, MANUFACTURER, RECYCLER, ROLES, SUPPLIER
from scn_opt.io import keyword
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._names import codes_of
from scn_opt.network.shorthand._namesakes import roles_of
from scn_opt.network.tables._as_typed import role_word, with_article
from scn_opt.network.tables._lanes import receivers_of
from scn_opt.network.tables._schema import TABLES


def let_supply(tables: Mapping[str, Columns], loose: Array, findings: Findings) -> Array:
    """Make suppliers of plants without a bom, and of warehouses that nothing could supply.

    Args:
        loose: The rows of `sites` whose role need not be taken to the letter.

    Returns:
        The rows that have become suppliers.
    """
    sites, operations, role = tables["sites"], tables["operations"], roles_of(tables["sites"])
    names = sites["site"]
    if not (loose.any() and tables["bom"].complete and operations.complete and role.min() >= 0):
        return np.zeros(len(sites), bool)
    made = np.isin(operations["item"], tables["bom"]["product"]) & (operations["site"] >= 0)
    supplies = (role == MANUFACTURER) & ~np.isin(names, names[operations["site"][made]])
    if (
        not np.isin(role, (SUPPLIER, MANUFACTURER, RECYCLER)).any()
        and not operations["stock"].any()
    ):
        supplies = role == DEPOT
    supplies &= np.isin(names, names[loose])
    sites["role"][supplies & (sites["role"] >= 0)] = SUPPLIER
    _rename_groups(tables, role, findings)
    return supplies


def are_other_words(cells: Sequence[Any]) -> Array:
    """Which cells give a role by another word than its own."""
    return np.array([keyword(cell) not in ("", *ROLES) for cell in cells], bool)


def _rename_groups(tables: Mapping[str, Columns], typed: Array, findings: Findings) -> None:
    """A row of `groups` may call a role what `sites` calls it."""
    groups, now = tables["groups"], roles_of(tables["sites"])
    named_groups = set(map(keyword, tables["sites"]["group"]))
    codes = codes_of(TABLES["sites"].columns[1])
    for row, word in enumerate(map(keyword, groups["group"])):
        if word in named_groups or word not in codes or not (meant := typed == codes[word]).any():
            continue
        if (meant == (now == now[meant][0])).all():
            groups.role_words[ROLES[now[meant][0]]] = groups["group"][row]
            groups["group"][row] = ROLES[now[meant][0]]
        else:
            findings.add(
                groups.where(row, "group") + f": {groups['group'][row]!r} is not one role here, "
                "since sites that have no bom count with those that supply. Name the group's "
                "sites in the group column of sites."
            )


def may_join(tables: Mapping[str, Columns]) -> Array:
    """By the roles of its two ends, whether a lane could carry anything in this network."""
    sites, allowed = tables["sites"], np.zeros((len(ROLES), len(ROLES)), bool)
    sites, operations = replace(sites, data={"role": roles_of(sites)}), tables["operations"]
    operations = operations.take((operations["site"] >= 0) & (operations["item"] >= 0))
    for role, others in receivers_of({**tables, "sites": sites, "operations": operations}).items():
        allowed[role, list(others)] = True
    allowed[:, MANUFACTURER] &= len(tables["bom"]) > 0
    return allowed


def warn_of_deliveries(tables: Mapping[str, Columns], supplies: Array, findings: Findings) -> None:
    """Say why a lane into a plant or a warehouse that has become a supplier is refused."""
    lanes, sites = tables["lanes"], tables["sites"]
    known = (lanes["from"] >= 0) & (lanes["to"] >= 0)
    origin, end = lanes["from"][known], lanes["to"][known]
    if not len(fed := end[supplies[end] & (roles_of(sites)[origin] != RECYCLER)]):
        return
    word, names = role_word(sites, fed[0]), listing([*dict.fromkeys(sites["site"][fed])])
    if codes_of(TABLES["sites"].columns[1]).get(keyword(word)) == DEPOT:
        findings.alert(
            sites.place + f": as no other site supplies goods, they start at each {word}, but "
            f"lanes lead to {names}. Give the sites where goods start the role plant."
        )
    else:
        findings.alert(
            sites.place + f": without a bom, {with_article(word)} simply supplies, but lanes lead "
            f"to {names}. List its parts in bom or, if it passes goods on, give it the role depot."
        )
