"""Commands that find and choose plans."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import scn_opt
from scn_opt._errors import NoPlanError
from scn_opt.cli import _options, _session, _terminal

_LEAST_SECONDS = 1.0  # left for the search, however long the reading took
_LATE_SECONDS = 1.5  # beyond the limit and a tenth of it, after which the reading is given up
_LEAST_READING = 2.5  # seconds that the reading has in any case


@click.command()
@click.argument("network")
@_options.objective
@_options.searching
@_options.resuming
@click.option("--gap", default="0", callback=_options.number, help="Stop at this gap, as in 1%.")
@_options.within
@_options.reading
@_options.output
def solve(network: str, **options: Any) -> None:
    """Find a checked plan, and its distance from optimal.

    --out may also name an .xlsx workbook. Ctrl-C keeps the best plan so far.
    """
    from scn_opt.solvers import DEFAULT_SECONDS

    _search(scn_opt.solve, scn_opt.Plan, DEFAULT_SECONDS, network, options)


@click.command()
@click.argument("network")
@click.option(
    "--objectives",
    "--objective",
    multiple=True,
    metavar="A,B,...",
    help="Two or more of the costs, total, tail and measures.  [default: the four costs]",
)
@_options.searching
@_options.resuming
@_options.named_values("--cheapest-under", "cheapest_under", "Mark the cheapest plan within this.")
@click.option("--points", default=200, show_default=True, help="The most plans on the front.")
@_options.reading
@_options.output
def pareto(network: str, **options: Any) -> None:
    """Find the plans that trade one cost or measure against another."""
    from scn_opt.analysis.front import DEFAULT_SECONDS

    options["objectives"] = ",".join(options["objectives"]) or None
    _search(scn_opt.pareto, scn_opt.Front, DEFAULT_SECONDS, network, options)


def _search(
    function: Callable[..., Any], kind: type, default: float, source: str, options: dict[str, Any]
) -> None:
    from scn_opt.solvers import checked_limit

    out, figures, start = (options.pop(name) for name in ("out", "figures", "start"))
    given, within = options.pop("time_limit"), options.pop("within", {})
    limit = checked_limit(given, default if options["algorithm"].lower() == "auto" else None)
    _session.prepare_output(kind, out, figures, source, start)
    network = _read_in_time(_options.reader(source, options), source, limit)
    options["start"] = start and scn_opt.load_plan(start)
    if given is None and limit:
        _terminal.say(f"No --time-limit given: the search ends after {limit:g} s at the latest.")
    left = max(limit - _session.elapsed(), min(limit, _LEAST_SECONDS)) if limit else math.inf
    with _session.stoppable() as stop:
        with _terminal.progress("starting the search") as progress:
            result = function(network, time_limit=left, stop=stop, progress=progress, **options)
        recorded = result.options | within | ({"time_limit": limit} if limit else {})
        result = replace(result, options=recorded, seconds=_session.elapsed())
        _session.deliver(result, network, out, figures, result.status == "interrupted")


def _read_in_time(read: Callable[[], Any], source: str, limit: float | None) -> Any:
    """The network, unless the reading alone would overrun the time limit."""
    from scn_opt.engine.highs import Clock, run_together

    networks: list[Any] = []
    clock = Clock(limit and max(1.1 * limit + _LATE_SECONDS - _session.elapsed(), _LEAST_READING))
    with _terminal.progress("reading the tables"):
        run_together([lambda: networks.append(read())], clock)
    if clock.stop.is_set():
        raise KeyboardInterrupt
    if not networks:
        raise NoPlanError(
            f"The time limit of {limit:g} s ran out while {source} was being read. Give a "
            "longer --time-limit."
        )
    return networks[0]


@click.command()
@click.argument("network")
@click.argument("front")
@click.option(
    "--rule",
    default="knee",
    show_default=True,
    metavar="NAME",
    help="knee, compromise, pseudo-weights, cheapest or lp.",
)
@_options.preferences
@_options.within
@_options.reading
@_options.output
def choose(network: str, front: str, out: Path | None, figures: str | None, **options: Any) -> None:
    """Pick one plan from a saved front."""
    from scn_opt.plan import require_sound

    _session.prepare_output(scn_opt.Plan, out, figures, network, front)
    tables, saved = _options.read(network, options), scn_opt.load_front(front)
    within = options.pop("within")
    chosen = saved.choose(**options)
    plan = require_sound(tables, chosen, f"The front {front}")
    click.echo(f"Plan {saved.plans.index(chosen) + 1} of {len(saved.plans)}\n")
    _session.deliver(replace(plan, options=plan.options | within), tables, out, figures)
