"""A plan over periods as a timetable: which sites are open when, how large, and how full."""

from collections import defaultdict
from dataclasses import dataclass

from scn_opt._text import listing
from scn_opt._vocabulary import ROLES
from scn_opt.network import Network, tables_of
from scn_opt.plan import Plan, site_label, unused_sites
from scn_opt.report._capacity import fullness
from scn_opt.report._periods import each_period, period_names, when
from scn_opt.report._sites import site_words


@dataclass(frozen=True)
class Slot:
    """A site in one period.

    Attributes:
        full: The share in use of its fullest capacity. None if it has no capacity.
        unused: `idle` or `reserve` if it is open and handles no goods, and otherwise empty.
    """

    open: bool
    change: str | None
    size: str | None
    full: float | None
    unused: str

    @property
    def use(self) -> str:
        """How full the site is, or else that it is open if nothing else says so."""
        if self.unused:
            return self.unused
        if self.full is None:
            return "open" if self.open and not (self.size or self.change) else ""
        return f"{self.full if self.full > 0.999 else min(self.full, 0.99):.0%}"


@dataclass(frozen=True)
class Line:
    """A site, with a slot for each period. Its role and the word for that are blank if unknown."""

    site: str
    role: str
    word: str
    slots: list[Slot]


def timetable(plan: Plan, network: Network | None = None) -> list[Line]:
    """The sites that are ever open or that close: by role, and then the earliest first."""
    roles = {row["site"]: row.get("role") or "" for row in plan.open_sites}
    known = _roles(network) if network else {}
    for row in plan.timetable:
        roles.setdefault(row["site"], known.get(row["site"], ""))
    words = site_words(plan, network)
    lines = [Line(site, role, words.get(site, ""), []) for site, role in roles.items()]
    unused = unused_sites(plan)
    for period, period_plan in each_period(plan).items():
        sizes = {row["site"]: row.get("size") for row in period_plan.open_sites}
        changes = {row["site"]: row["change"] for row in period_plan.timetable}
        full = fullness(period_plan)
        for line in lines:
            site = line.site
            state = unused[period].get(site, "")
            line.slots.append(
                Slot(site in sizes, changes.get(site), sizes.get(site), full.get(site), state)
            )
    return sorted(lines, key=lambda line: ((*ROLES, "").index(line.role), line.word))


def _roles(network: Network) -> dict[str, str]:
    sites = tables_of(network)["sites"]
    return {site: ROLES[role] for site, role in zip(sites["site"], sites["role"], strict=True)}


def capacities_chosen(plan: Plan) -> str:
    """The sites that choose a capacity, such as a size, with what they choose and when."""
    periods, names = defaultdict(list), period_names(plan)
    for row in plan.open_sites:
        if (label := site_label(row)) != row["site"]:
            periods[label].append(row.get("period", ""))
    if not names:
        return listing(list(periods))
    return listing([f"{label} {when(some, names)}".rstrip() for label, some in periods.items()])


def later_changes(plan: Plan) -> str:
    """What opens, grows, shrinks or closes after the first period."""
    later = set(period_names(plan)[1:])
    rows = [row for row in plan.timetable if row.get("period") in later]
    return listing([f"{row['site']} {row['change']} in {row['period']}" for row in rows])
