"""Commands that make, check and convert tables."""

from pathlib import Path
from typing import Any

import click

import scn_opt
from scn_opt._errors import InputError
from scn_opt.cli import _options, _session


@click.command()
@click.argument("file", type=Path)
@click.option("--full", is_flag=True, help="With every table and column.")
@_options.plugins
def template(file: Path, full: bool, plugins: list[Any]) -> None:
    """Write a small network to type over: an .xlsx workbook, or a folder.

    With --plugin it has the plug-ins' columns and tables too.
    """
    from scn_opt.network import full_template_network, template_network, with_blank_tables

    network = full_template_network() if full else template_network()
    scn_opt.write_network(with_blank_tables(network, plugins), file)
    click.echo(f"Written: {file}. Edit it, then run: scn-opt check {file}")


@click.command()
@click.argument("network")
@click.argument("plan", required=False)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="To test a promise.  [default: 300]"
)
@_options.reading
def check(network: str, plan: str | None, time_limit: float | None, **options: Any) -> None:
    """List all that is wrong with a network, or with a plan for it.

    A plan is checked under the settings that it records, unless --set overrides them. One that
    fails gives exit status 3. With recourse, its worst case is searched afresh.
    """
    from scn_opt.network import decided_words, is_routine, under

    overrides = options["settings"]
    tables = _options.read(network, options)
    if plan is None:
        count = sum(not is_routine(line) for line in tables.warnings)
        warned = f", and {count} warning(s)" if count else ""
        click.echo(f"{tables!r}\nThe tables have no errors{warned}.")
        return
    loaded = scn_opt.load_plan(plan)
    used = under(tables, loaded.settings, overrides)
    if differing := [f"{k}={v:g}" for k, v in used.settings.items() if v != tables.settings[k]]:
        click.echo(
            f"Under the plan's own settings, which are not the network's: {', '.join(differing)}."
        )
    if decided := decided_words(loaded.options):
        click.echo(f"With {decided}, as the plan records.")
    click.echo(verdict := scn_opt.check_plan(used, loaded, time_limit=time_limit))
    if not verdict:
        click.get_current_context().exit(_session.NO_PLAN)


@click.command()
@click.argument("source")
@click.argument("target", type=Path)
@click.option(
    "--format", "layout", type=click.Choice(["orlib", "sscflp", "tscflp"]), help="Of a benchmark."
)
@click.option("--capacity", type=float, help="For the word capacity in the largest orlib files.")
@_options.reading
def convert(
    source: str, target: Path, layout: str | None, capacity: float | None, **options: Any
) -> None:
    """Write a network, benchmark file or plan folder as a folder or .xlsx workbook."""
    from scn_opt.io import check_apart
    from scn_opt.plan import MARKER

    check_apart(target, source)
    if capacity is not None and layout != "orlib":
        raise InputError("--capacity goes with --format orlib.")
    is_plan = Path(source, MARKER).exists() and not Path(source, "sites.csv").exists()
    if options["columns"] and (layout or is_plan):
        raise InputError("--column goes with a network's tables, not with a benchmark or a plan.")
    if is_plan and not layout:
        if options["plugins"]:
            raise InputError("--plugin goes with a network. A plan is converted without it.")
        scn_opt.load_plan(source).save(target)
    else:
        if layout:
            network = scn_opt.read_benchmark(source, layout, capacity=capacity)
            network = network.with_settings(**options["settings"]).with_plugins(*options["plugins"])
        else:
            network = _options.read(source, options)
        scn_opt.write_network(network, target)
        click.echo(repr(network))
    click.echo(f"Written: {target}")


@click.command()
@click.option("-N", "--parts", type=int, required=True, help="Parts to choose from.")
@click.option("-n", "--chosen", type=int, required=True, help="Parts that are chosen.")
@click.option("--k-udp", type=int, required=True, help="The most ordinary personalized parts.")
@click.option("--k-udg", type=int, required=True, help="The most green personalized parts.")
@click.option("-x", "--count", type=int, help="Personalized parts in the product.  [default: each]")
@click.option(
    "--distribution",
    type=click.Choice(["paper", "hypergeometric", "binomial"]),
    default="paper",
    show_default=True,
    help="paper is hypergeometric below N = 20, and binomial from there on.",
)
def personalize(
    parts: int, chosen: int, k_udp: int, k_udg: int, count: int | None, distribution: str
) -> None:
    """Work out the personalization factor X_EM, for the setting x_em."""
    from scn_opt._text import table

    rows = []
    for x in range(1, max(min(max(k_udp, k_udg), chosen), 1) + 1) if count is None else [count]:
        found = scn_opt.personalize(x, parts, chosen, k_udp, k_udg, distribution)
        values = {"B_UDP": found.b_udp, "B_UDG": found.b_udg, "X_EM": found.x_em}
        rows.append({"x": x} | values | {"class": found.level})
    click.echo(table(rows))
