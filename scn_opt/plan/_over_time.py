"""A plan's timetable, stock and recycled shares as text: a line for each period."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from scn_opt._text import amount, listing, percent, table

Rows = Sequence[dict[str, Any]]
CHANGES = ("opens", "grows", "shrinks", "closes")
_PERIODS = 24  # lines under one heading; the plan's tables hold the rest
_NAMES = 8  # on one line


def timetable_text(timetable: Rows, open_sites: Rows, periods: Rows) -> str:
    """What opens, grows, shrinks and closes when, after the sites that carry on from before."""
    if not timetable and not periods:
        return ""
    first = periods[0]["period"] if periods else None
    opened = {row["site"] for row in timetable if row.get("period") == first}
    kept = [row for row in open_sites if row.get("period") == first and row["site"] not in opened]

    def names(rows: Rows) -> str:
        labels = [f"{r['site']} ({r['size']})" if r.get("size") else r["site"] for r in rows]
        return listing(labels, _NAMES)

    def changes(rows: Rows) -> list[str]:
        sites = {change: [row for row in rows if row["change"] == change] for change in CHANGES}
        return [f"{change}: {names(sites[change])}" for change in CHANGES if sites[change]]

    by_period = {first: [f"stays open: {names(kept)}"]} if kept else {}
    for period, rows in _grouped(timetable, periods).items():
        by_period[period] = by_period.get(period, []) + changes(rows)
    return _section("Timetable", by_period)


def periods_text(periods: Rows, viewpoint: str = "") -> str:
    """The costs and measures of each period. `viewpoint` says which futures they stand for."""
    if not periods:
        return ""
    return f"By period, with costs weighted{viewpoint}\n{table(periods, _PERIODS)}"


def stock_text(stock: Rows, periods: Rows, viewpoint: str = "") -> str:
    """Each item's stock over all sites, the largest first."""

    def totals(rows: Rows) -> list[str]:
        kept: dict[str, float] = defaultdict(float)
        for row in rows:
            kept[row["item"]] += row["quantity"]
        return [f"{amount(kept[item])} {item}" for item in sorted(kept, key=lambda i: -kept[i])]

    return _listed(f"Stock at the period's end{viewpoint}", stock, periods, totals)


def recycled_text(recycled: Rows, periods: Rows, viewpoint: str = "") -> str:
    """Each part's recycled share. Those that have a minimum come first."""

    def share(row: dict[str, Any]) -> str:
        found = "none enters" if row.get("share") is None else percent(row["share"])
        least = f" (at least {100 * row['minimum']:.4g}%)" if row.get("minimum") else ""
        return f"{row['part']} {found}{least}"

    def shares(rows: Rows) -> list[str]:
        return [share(row) for row in sorted(rows, key=lambda row: not row.get("minimum"))]

    return _listed(f"Recycled share{viewpoint}", recycled, periods, shares)


def _listed(heading: str, rows: Rows, periods: Rows, words: Callable[[Rows], list[str]]) -> str:
    grouped = _grouped(rows, periods)
    return _section(
        heading, {at: [listing(words(period_rows), _NAMES)] for at, period_rows in grouped.items()}
    )


def _grouped(rows: Rows, periods: Rows) -> dict[Any, list[dict[str, Any]]]:
    """The rows of each period that has any, in the order of time."""
    grouped: dict[Any, list[dict[str, Any]]] = {row["period"]: [] for row in periods}
    for row in rows:
        grouped.setdefault(row.get("period"), []).append(row)
    return {period: period_rows for period, period_rows in grouped.items() if period_rows}


def _section(heading: str, by_period: dict[Any, list[str]]) -> str:
    """A heading and its lines, each period's name before its first. Empty without lines."""
    shown = list(by_period)[:_PERIODS]
    names = ["" if period is None else f"{period}  " for period in shown]
    width = max(map(len, names), default=0)
    lines = [
        f"  {'' if number else name:{width}}{line}"
        for period, name in zip(shown, names, strict=True)
        for number, line in enumerate(by_period[period])
    ]
    if len(by_period) > _PERIODS:
        lines.append(f"  ... and {len(by_period) - _PERIODS:,} more")
    return "\n".join([heading, *lines]) if lines else ""
