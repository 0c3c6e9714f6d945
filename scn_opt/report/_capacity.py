"""How full a plan's capacities are. Of a plan over periods, give one period at a time."""

from scn_opt.plan import Plan, Row, site_label


def capacity_use(plan: Plan) -> list[tuple[str, float]]:
    """Each open site or operation that has a capacity, and the share in use; the fullest first."""
    named = [(site_label(row), row) for row in plan.open_sites]
    named += [(f"{row['site']}: {row['item']}", row) for row in plan.open_operations]
    use = [(name, _share(row)) for name, row in named if row.get("capacity")]
    return sorted(use, key=lambda pair: -round(pair[1], 6))


def fullness(plan: Plan) -> dict[str, float]:
    """For each site, the share in use of the fullest capacity: its own, or an operation's."""
    fullest: dict[str, float] = {}
    for row in *plan.open_sites, *plan.open_operations:
        if row.get("capacity"):
            fullest[row["site"]] = max(_share(row), fullest.get(row["site"], 0))
    return fullest


def _share(row: Row) -> float:
    """What counts against a capacity is the throughput, unless there is a capacity_use."""
    load = (row.get("throughput") or 0) if row.get("load") is None else row["load"]
    return load / row["capacity"]
