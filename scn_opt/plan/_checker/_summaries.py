"""The tables that sum up a plan, against what its rows come to. Each may be left out whole."""

from collections.abc import Callable, Iterator

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.io import text
from scn_opt.network import in_period
from scn_opt.plan._checker._accounts import CheckedAccounts
from scn_opt.plan._checker._comparing import differ, misstated
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._rows import stated
from scn_opt.plan._checker._time import one_period_earlier

_NO_CHANGE = "does not change"


def periods(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """Each period has a row, with its weighted costs and its unweighted measures."""
    if not (rows := facts.period_rows):
        return
    costs = accounts.by_period | {"total": np.sum(list(accounts.by_period.values()), axis=0)}
    for period in range(len(costs["total"])):
        if period not in rows:
            yield f"The costs by period lack those{in_period(facts.tables, period)}."
    for name in dict.fromkeys(key for row in rows.values() for key in row if key != "period"):
        if name in facts.as_stated or name in facts.undated_measures:
            continue
        if (actual := (costs | facts.measured).get(name)) is None:
            yield f"The costs by period give {name}, which is none of the costs and measures."
            continue
        what = f"The {name} cost" if name in costs else f"The measure {name}"
        given = stated(rows, name, actual)
        for at in np.flatnonzero(differ(given, actual, accounts.scales(name))):
            yield misstated(what + in_period(facts.tables, at), given[at], actual[at])


def timetable(facts: Facts, _accounts: CheckedAccounts) -> Iterator[str]:
    """The timetable lists just the changes that the open sites show, each with the size after."""
    if not (rows := facts.timetable_rows):
        return
    changes = _changes(facts)
    sizes = picked(facts.tables["sizes"]["size"], facts.size, "")
    for site in sorted({*rows, *np.flatnonzero(changes != _NO_CHANGE).tolist()}):
        name, change, row = facts.site_name(site), changes[site], rows.get(site)
        if row is None:
            yield f"{name} {change}, but the timetable leaves that out."
        elif row.get("change") != change or change == _NO_CHANGE:
            yield f"{name} {change}, but the timetable says that it {row.get('change')}."
        elif "size" in row and text(row["size"]) != sizes[site]:
            yield (
                f"{name} has {_size(sizes[site])}, but the timetable gives it "
                f"{_size(text(row['size']))}."
            )


def recycled(facts: Facts, _accounts: CheckedAccounts) -> Iterator[str]:
    """Each part that has a yield or a min_recycled has a row, with share = recovered / entered."""
    if not (rows := facts.recycled_rows):
        return
    minimum, entered = facts.tables["items"]["min_recycled"], facts.entered
    for part in np.union1d(facts.handling.yields.part, np.flatnonzero(minimum > 0)):
        if part not in rows:
            yield f"The recycled shares lack that of {facts.item_name(part)}."
    share = np.divide(facts.recovered, entered, out=np.zeros(len(entered)), where=entered > 0)
    for key, actual, scale in (
        ("entered", entered, 0),
        ("recovered", facts.recovered, entered),
        ("share", share, 1),
        ("minimum", minimum, 0),
    ):
        given = stated(rows, key, actual)
        for part in np.flatnonzero(differ(given, actual, scale)):
            yield misstated(f"Recycled {facts.item_name(part)}: {key}", given[part], actual[part])


SUMMARIES: tuple[Callable[[Facts, CheckedAccounts], Iterator[str]], ...] = (
    periods,
    timetable,
    recycled,
)


def _changes(facts: Facts) -> Array:
    """By site, in the timetable's words. Another size of the same capacity counts as growth."""
    sizes, is_open, was_open = facts.tables["sizes"], facts.site_open, facts.was_open
    name = picked(sizes["size"], facts.size, 0)
    capacity = picked(sizes["capacity"], facts.size, 0)
    name_before, capacity_before = (
        one_period_earlier(facts.tables, values, at_first=values) for values in (name, capacity)
    )
    resized = name != name_before
    return np.select(
        [is_open & ~was_open, was_open & ~is_open, resized & (capacity < capacity_before), resized],
        ["opens", "closes", "shrinks", "grows"],
        _NO_CHANGE,
    )


def _size(name: str) -> str:
    return f"the size {name}" if name else "no size"
