"""Commands that run many scenarios, settings or seeds."""

import os
from pathlib import Path
from typing import Any

import click

import scn_opt
from scn_opt._errors import InputError, NoPlanError
from scn_opt.cli import _options, _session, _terminal

_scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


def _values(flag: str, text: str) -> Any:
    return click.option(flag, callback=_options.numbers, metavar="VALUES", help=text)


@click.command()
@click.argument("network")
@click.argument("plans", nargs=-1, required=True, metavar="PLAN...")
@click.option("--scenarios", default=1000, show_default=True, help="How many to draw.")
@_options.seed
@_options.reading
@_options.output
def stress(
    network: str, plans: tuple[str, ...], out: Path | None, figures: str | None, **options: Any
) -> None:
    """Try plans on the same random demand and supply, and with each site out."""
    _session.prepare_output(scn_opt.StressResult, out, figures, network, *plans)
    tables = _options.read(network, options)
    loaded = {path: scn_opt.load_plan(path) for path in plans}
    with _terminal.counting("scenarios") as progress:
        result = scn_opt.stress(tables, loaded, progress=progress, **options)
    _session.deliver(result, tables, out, figures)


@click.command()
@click.argument("network")
@_values("--gamma", "For both budgets.  [default: 0 to the full box]")
@_values("--gamma-supply", "For the supply budget alone.")
@_values("--gamma-demand", "For the demand budget alone.")
@_values("--omega", "For the share that stands in for blank deviations.")
@_values("--x-em", "For the personalization factor.")
@_values("--gamma-outage", "For the number of sites that may be out, with recourse.")
@click.option("--scenarios", default=0, help="Stress each plan with so many.")
@click.option(
    "--fill-rate",
    callback=_options.number,
    metavar="SHARE",
    help="Name the cheapest budget that reaches it. Implies 1000 scenarios.",
)
@_options.objective
@_options.searching
@_scheduler
@_options.reading
@_options.output
def sweep(
    network: str, fill_rate: float | None, out: Path | None, figures: str | None, **options: Any
) -> None:
    """Solve over a grid of settings: the price of robustness.

    VALUES are a list such as 2%,5%,10% or a range such as 0:10:2. --time-limit is for each point.
    """
    from scn_opt._checks import number
    from scn_opt._text import percent, table
    from scn_opt.analysis.sweep import readable

    if fill_rate is not None:
        number("--fill-rate", fill_rate, 0, 1)
        options["scenarios"] = options["scenarios"] or 1000
    _session.prepare_output(scn_opt.Sweep, out, figures, network)
    tables = _options.read(network, options)
    with _session.stoppable() as stop:
        with _terminal.counting("points") as progress:
            result = scn_opt.sweep(tables, stop=stop, progress=progress, **options)
        _session.deliver(result, tables, out, figures, stop.is_set())
    if not any(result.plans):
        raise NoPlanError("No point has a plan. scn-opt solve with --set explains one of them.")
    if fill_rate is not None:
        rows = readable(result.cheapest(fill_rate))
        click.echo(f"\nThe cheapest with a fill rate of {percent(fill_rate)}\n\n{table(rows)}")


@click.command()
@click.argument("problems", nargs=-1, required=True, metavar="PROBLEM...")
@click.option(
    "--algorithm",
    "--algorithms",
    "algorithms",
    multiple=True,
    default=["adaptivedoa,idoa,doa"],
    show_default=True,
    metavar="A,B,...",
    help="Names, presets or module:Class. The first is the baseline of the tests.",
)
@click.option(
    "--objective",
    default="total",
    show_default=True,
    metavar="NAME",
    help="For networks: one name, or several between commas for a front.",
)
@click.option("--seeds", default=10, show_default=True, help="Runs of each pair.")
@click.option("--evaluations", default=10_000, show_default=True, help="The budget of each run.")
@_options.workers
@_scheduler
@_options.reading
@_options.output
def compare(
    problems: tuple[str, ...],
    algorithms: tuple[str, ...],
    objective: str,
    out: Path | None,
    figures: str | None,
    **options: Any,
) -> None:
    """Compare algorithms fairly, with statistics.

    PROBLEM is a network, f1 to f4, f1-shifted and so on, a name that pymoo knows such as zdt1, or
    module:Class. With --out, each run is stored as it ends, and the same command resumes.
    """
    from scn_opt.network import BUILT_IN

    _session.prepare_output(scn_opt.Study, out, figures, *problems)
    goal = objective.split(",") if "," in objective else objective
    reading = {name: options.pop(name) for name in _options.READING}
    specs = [
        scn_opt.SCNProblem(_options.read(name, dict(reading)), goal)
        if os.path.exists(name) or name.lower() in BUILT_IN
        else name
        for name in problems
    ]
    if reading["plugins"] and all(isinstance(spec, str) for spec in specs):
        raise InputError("--plugin goes with a network, and none of these problems is one.")
    names = [name.strip() for name in ",".join(algorithms).split(",")]
    with _terminal.counting("runs") as progress:
        study = scn_opt.compare(names, specs, out=out, progress=progress, **options)
    _session.deliver(study, None, out, figures or "png")
