"""Commands for what follows a plan: another plan to compare it with, or another solver."""

from pathlib import Path
from typing import Any

import click

import scn_opt
from scn_opt.cli import _options, _session


@click.command()
@click.argument("network")
@click.argument("plans", nargs=2, metavar="PLAN PLAN")
@_options.reading
@_options.output
def diff(
    network: str, plans: tuple[str, str], out: Path | None, figures: str | None, **options: Any
) -> None:
    """Say what changes from one plan to another, and draw both on one map."""
    _session.prepare_output(scn_opt.PlanDiff, out, figures, network, *plans)
    tables = _options.read(network, options)
    before, after = map(scn_opt.load_plan, plans)
    _session.deliver(scn_opt.diff_plans(tables, before, after, labels=plans), tables, out, figures)


@click.command()
@click.argument("network")
@click.argument("file", type=Path)
@_options.objective
@_options.caps
@_options.what_if
@_options.reading
def export(network: str, file: Path, **options: Any) -> None:
    """Write the whole model as an .mps or .lp file, for Gurobi, CPLEX or any MILP solver."""
    scn_opt.export_model(_options.read(network, options), file, **options)
    click.echo(f"Written: {file}")
