"""The MILP that a planner would write down and hand to HiGHS. It shares no code with ours."""

import math
import multiprocessing
import time
from collections import defaultdict
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from scn_opt import Network

History = list[tuple[float, float]]  # seconds, and the best total by then


class _Program:
    def __init__(self) -> None:
        self.columns: list[tuple[float, float, float, bool]] = []
        self.rows: list[tuple[float, float]] = []
        self.entries: list[tuple[int, int, float]] = []

    def column(
        self, cost: float, low: float = 0, high: float = math.inf, whole: bool = False
    ) -> int:
        self.columns.append((cost, low, high, whole))
        return len(self.columns) - 1

    def row(self, terms: list[tuple[int, float]], low: float = -math.inf, high: float = 0) -> None:
        self.entries += [(len(self.rows), column, value) for column, value in terms]
        self.rows.append((low, high))

    def arguments(self) -> tuple[Any, ...]:
        cost, lower, upper, whole = np.array(self.columns, float).T.copy()
        low, high = np.array(self.rows, float).T.copy()
        rows, columns, values = zip(*self.entries, strict=True)
        a = sparse.csc_array((values, (rows, columns)), (len(low), len(cost)), dtype=float)
        matrix = a.indptr.astype(np.int32), a.indices.astype(np.int32), a.data
        sizes = len(cost), len(low), a.nnz, 1, 1, 0.0  # by column, minimize, no offset
        return *sizes, cost, lower, upper, low, high, *matrix, whole.astype(np.int32)


def _planned(network: Network) -> tuple[dict, dict]:
    """What each customer receives and returns."""
    settings, rows = network.settings, network.rows("demand")
    spread = defaultdict(list)
    for row in rows:
        if row["deviation"] is None:
            row["deviation"] = settings["omega"] * row["quantity"]
        spread[row["item"]].append(row["deviation"])
    theta = {}
    for item, deviations in spread.items():
        shares = np.clip(settings["gamma_demand"] - np.arange(len(deviations)), 0, 1)
        theta[item] = shares @ sorted(deviations, reverse=True) / (sum(deviations) or 1)
    wanted, returned = {}, defaultdict(float)
    for row in rows:
        quantity = row["quantity"] + theta[row["item"]] * row["deviation"]
        wanted[row["customer"], row["item"]] = quantity
        if row["return_item"]:
            returned[row["customer"], row["return_item"]] += row["return_rate"] * quantity
    return wanted, dict(returned)


def build(network: Network, linking: bool) -> tuple[Any, ...]:
    """Aggregate capacity rows; with `linking`, also a row for each lane to or from a customer."""
    m, settings = _Program(), network.settings
    sites = {row["site"]: row for row in network.rows("sites")}
    items = {row["item"]: row for row in network.rows("items")}
    operations = {(row["site"], row["item"]): row for row in network.rows("operations")}
    role = {name: row["role"] for name, row in sites.items()}
    wanted, returned = _planned(network)
    volume, recipe = defaultdict(float), defaultdict(list)
    for (_, item), quantity in (wanted | returned).items():
        volume[item] += quantity
    for row in network.rows("bom"):
        recipe[row["product"]].append((row["part"], row["quantity"]))
        volume[row["part"]] += row["quantity"] * volume[row["product"]]

    def factor(item: str, *kinds: str) -> float:
        return (
            settings["x_em"]
            if items[item]["personalized"] == "yes" and items[item]["kind"] in kinds
            else 1
        )

    opened = {
        name: m.column(row["fixed_cost"], row["status"] == "open", row["status"] != "closed", True)
        for name, row in sites.items()
        if row["role"] != "customer"
    }
    running, due = {}, defaultdict(list, {pair: [] for pair in wanted})
    for (site, item), row in operations.items():
        running[site, item] = opened[site]
        if row["fixed_cost"] or items[item]["max_sites"] is not None:
            running[site, item] = m.column(row["fixed_cost"], 0, 1, True)
            m.row([(running[site, item], 1), (opened[site], -1)])
        passes = [(item, 1)] if role[site] != "supplier" else []
        for needed, each in recipe[item] if role[site] == "manufacturer" else passes:
            due[site, needed].append(((site, item), each))
    sent, received, lanes = defaultdict(list), defaultdict(list), {}
    offered = {s: [i for i in items if (s, i) in operations or (s, i) in returned] for s in sites}
    for row in sorted(network.rows("lanes"), key=lambda row: row["item"] is not None):
        carried = [row["item"]] if row["item"] else offered[row["from"]]
        lanes |= {(row["from"], row["to"], item): row for item in carried}
    sources = defaultdict(dict)
    for (origin, end, item), row in lanes.items():
        intake = role[end] == "supplier" and items[item]["kind"] == "return"
        own = operations.get((origin, item))
        if not (own or (origin, item) in returned) or not (intake or (end, item) in due):
            continue
        cost = row["transport_cost"] + row["carbon_cost"] * factor(item, "product")
        if own:
            cost += own["processing_cost"] * factor(item, "part", "product") + own["operating_cost"]
        sent[origin, item].append(flow := m.column(cost))
        received[end, item].append(flow)
        if (end, item) in wanted and (rule := sites[end].get("single_source")) in (
            "yes",
            "by item",
        ):
            rivals = sources[end, item if rule == "by item" else None]
            if origin not in rivals:
                rivals[origin] = m.column(0, 0, 1, True)
            m.row([(flow, 1), (rivals[origin], -wanted[end, item])], low=0)
        if linking and (end, item) in wanted:
            m.row([(flow, 1), (running[origin, item], -wanted[end, item])])
        if linking and (origin, item) in returned:
            m.row([(flow, 1), (running[end, item], -returned[origin, item])])

    def times(flows: list[int], value: float = 1) -> list[tuple[int, float]]:
        return [(flow, value) for flow in flows]

    for rivals in sources.values():
        m.row(times(list(rivals.values())), high=1)
    for pair, uses in due.items():
        terms = [term for user, each in uses for term in times(sent[user], -each)]
        m.row(times(received[pair]) + terms, wanted.get(pair, 0), wanted.get(pair, 0))
    for pair, quantity in returned.items():
        m.row(times(sent[pair]), quantity, quantity)
    for site, item in list(received):
        if role[site] == "supplier":
            m.row([*times(received[site, item]), (opened[site], -volume[item])])
    for pair, row in operations.items():
        most = volume[pair[1]] if row["capacity"] is None else row["capacity"]
        m.row([*times(sent[pair]), (running[pair], -most)])
    for site in opened:
        if (most := sites[site]["capacity"]) is not None:
            m.row([*times([f for item in items for f in sent[site, item]]), (opened[site], -most)])
    for item, row in items.items():
        own = [pair for pair in operations if pair[1] == item and role[pair[0]] != "depot"]
        if row["max_sites"] is not None:
            m.row(times([running[pair] for pair in own]), high=row["max_sites"])
        pool = [
            p for p in own if role[p[0]] == "supplier" and operations[p]["capacity"] is not None
        ]
        if pool and settings["gamma_supply"]:
            terms = [(z := m.column(0), settings["gamma_supply"])]
            for pair in pool:
                most, drop = operations[pair]["capacity"], operations[pair]["deviation"]
                drop = settings["omega"] * most if drop is None else drop
                m.row([(running[pair], drop), (z, -1), (gamma := m.column(0), -1)])
                terms += [*times(sent[pair]), (running[pair], -most), (gamma, 1)]
            m.row(terms)
    return m.arguments()


def _run(arguments: tuple[Any, ...], cores: int, pipe: Any) -> None:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": cores, "mip_rel_gap": 1e-6}.items():
        highs.setOptionValue(name, value)
    highs.passModel(*arguments)
    highs.cbMipImprovingSolution += lambda e: pipe.send(e.data_out.objective_function_value)
    pipe.send(None)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        pipe.send(highs.getObjectiveValue())


def plain_highs(
    network: Network,
    linking: bool,
    cores: int,
    seconds: float,
    until: float = math.inf,
    patience: float = 0,
) -> History:
    """Run for `seconds`, and on up to `patience` while the best is above `until`.

    The clock starts once the model is built, in HiGHS's favour. It runs in a process that is
    killed, since HiGHS can overrun its own limit.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_run, args=(build(network, linking), cores, theirs))
    process.start()
    theirs.close()
    history: History = []
    try:
        ours.recv()
        started = time.perf_counter()
        while True:
            reached = history and history[-1][1] <= until
            left = (seconds if reached else max(seconds, patience)) - (
                time.perf_counter() - started
            )
            if left <= 0 or not ours.poll(left):
                break
            value = ours.recv()
            history.append((time.perf_counter() - started, value))
    except EOFError:  # it has ended
        pass
    finally:
        process.kill()
        process.join()
    return history
