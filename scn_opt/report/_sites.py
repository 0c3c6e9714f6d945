"""What a report calls a plan's sites: by the user's word for their role, and idle or in reserve."""

from collections import Counter
from collections.abc import Iterable, Mapping

from scn_opt._text import series_of
from scn_opt.network._as_typed import plural, role_words
from scn_opt.network._network import Network, tables_of
from scn_opt.network._schema import ROLES
from scn_opt.plan._activity import working_periods
from scn_opt.plan._futures import has_recourse
from scn_opt.plan._plan import Plan, Row

IDLE, RESERVE = "idle", "reserve"
_BUDGETS = "gamma_supply", "gamma_demand", "gamma_outage"


def site_words(plan: Plan, network: Network | None) -> dict[str, str]:
    """Each site's role, in the order of the chain. With the network, it is as the user typed it."""
    order = (*ROLES, "site")
    roles = {row["site"]: row.get("role") or "site" for row in plan.open_sites}
    words = {site: roles[site] for site in sorted(roles, key=lambda s: order.index(roles[s]))}
    return words | (role_words(tables_of(network)["sites"]) if network else {})


def with_role_words(rows: Iterable[Row], words: Mapping[str, str]) -> list[Row]:
    """Rows that have a site and a role, with the role in these words."""
    return [row | {"role": words.get(row["site"], row.get("role"))} for row in rows]


def counted(sites: Iterable[str], words: Mapping[str, str]) -> str:
    """How many of these sites have each role, as in `2 plants and 1 warehouse`."""
    chosen = set(sites)
    counts = Counter(word for site, word in words.items() if site in chosen)
    return series_of([f"{n:,} {plural(word) if n > 1 else word}" for word, n in counts.items()])


def unused_sites(plan: Plan) -> dict[str | None, dict[str, str]]:
    """By period, whether each open site that handles no goods then is `IDLE` or a `RESERVE`.

    A reserve has an open operation on which the plan's protection can draw: with recourse any,
    and otherwise a supplier's capacity under a supply budget. Without periods, all is under None.
    """
    working = working_periods(plan)
    reroutes = has_recourse(plan) and any(plan.settings.get(name) for name in _BUDGETS)
    suppliers = {row["site"] for row in plan.open_sites if row.get("role") == "supplier"}
    pooled = suppliers if plan.settings.get("gamma_supply") else set()
    standing_by = {
        (row["site"], row.get("period"))
        for row in plan.open_operations
        if reroutes or (row["site"] in pooled and row.get("capacity"))
    }
    periods = [row["period"] for row in plan.periods] or [None]
    unused: dict[str | None, dict[str, str]] = {period: {} for period in periods}
    for row in plan.open_sites:
        site = row["site"]
        period = row.get("period")
        if (period or "") not in working[site]:
            unused[period][site] = RESERVE if (site, period) in standing_by else IDLE
    return unused
