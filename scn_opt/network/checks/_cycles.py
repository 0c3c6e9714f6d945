"""Cycles, of lanes between depots and of parts in the bill of materials."""

from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import islice, pairwise

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import DEPOT
from scn_opt.network.cells._findings import Findings
from scn_opt.network.tables._as_typed import kinds_of_sites
from scn_opt.network.tables._periods import Tables, count_periods, in_periods
from scn_opt.network.tables._time import TimeAxis

_MOST = 5


def note_depot_cycles(tables: Tables, findings: Findings) -> None:
    """Name each cycle, and its periods."""
    lanes, sites = tables["lanes"], tables["sites"]
    rows = np.flatnonzero(sites["role"][lanes["from"]] == DEPOT)
    rows = rows[sites["role"][lanes["to"][rows]] == DEPOT]
    cycles = _cycles(tables, lanes["from"][rows], lanes["to"][rows], sites["site"])
    for link, names, when in islice(cycles, _MOST):
        depots = kinds_of_sites(sites, np.isin(sites["site"], names))
        findings.add(
            lanes.where(rows[link], "to") + f": {names[-1]!r} closes a cycle of {depots}{when}, "
            f"{' → '.join(names)}. Remove one of these lanes."
        )


def note_part_cycles(tables: Tables, findings: Findings) -> bool:
    """Name each cycle, and say whether there is one."""
    bom = tables["bom"]
    cycles = list(
        islice(_cycles(tables, bom["product"], bom["part"], tables["items"]["item"]), _MOST)
    )
    for link, names, _ in cycles:
        findings.add(
            bom.where(link, "part") + f": {names[-1]!r} closes a cycle of parts, "
            f"{' → '.join(names)}, so it would be made of itself. Remove one of these rows."
        )
    return bool(cycles)


def _cycles(
    tables: Tables, tails: Array, heads: Array, names: Array
) -> Iterator[tuple[int, list[str], str]]:
    """Each cycle's last link, its names, and the words for its periods. That link is then cut."""
    links = {ends: i for i, ends in enumerate(zip(tails.tolist(), heads.tolist(), strict=True))}
    axis = TimeAxis(count_periods(tables), len(names))
    while cycle := _one_cycle(links):
        subjects = axis.subject(np.array(cycle))
        in_each = [axis.row(subjects, period).tolist() for period in range(axis.n_periods)]
        periods = [p for p, nodes in enumerate(in_each) if links.keys() >= {*pairwise(nodes)}]
        cut = [links.pop((in_each[period][-2], in_each[period][-1])) for period in periods]
        yield cut[0], names[cycle].tolist(), in_periods(tables, periods)


def _one_cycle(links: Iterable[tuple[int, int]]) -> list[int]:
    order: TopologicalSorter[int] = TopologicalSorter()
    for tail, head in links:
        order.add(head, tail)
    try:
        order.prepare()
    except CycleError as error:
        return error.args[1]
    return []
