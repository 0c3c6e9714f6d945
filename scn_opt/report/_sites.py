"""What a report calls a plan's sites: by the user's word for their role."""

from collections import Counter
from collections.abc import Iterable, Mapping

from scn_opt._text import series_of
from scn_opt._vocabulary import ROLES
from scn_opt.network import Network, plural, role_words, tables_of
from scn_opt.plan import Plan, Row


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
