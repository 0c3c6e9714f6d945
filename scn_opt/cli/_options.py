"""Options that several commands take, and the reading of their values."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import scn_opt
from scn_opt.cli._plugins import load_plugins
from scn_opt.cli._terminal import progress

_MOST_VALUES = 10_000


def _number(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a number.") from None


def number(_: Any, __: Any, text: str | None) -> float | None:
    """A number, perhaps as a percentage."""
    return None if text is None else _number(text)


def numbers(_: Any, __: Any, text: str | None) -> list[float] | None:
    """Numbers between commas, of which each may be a range, FIRST:LAST or FIRST:LAST:STEP."""
    if text is None:
        return None
    values = []
    for part in text.split(","):
        first, *rest = map(_number, part.split(":"))
        last, step = (*rest, 1.0)[:2] if rest else (first, 1.0)
        if len(rest) > 2 or not (step > 0 and 0 <= (last - first) / step < _MOST_VALUES):
            raise click.BadParameter(f"{part!r} is not a number, or a range such as 0:10:2.")
        steps = range(math.floor((last - first) / step + 1e-9) + 1)
        values += [float(f"{first + k * step:.12g}") for k in steps]
    return values


def distances(_: Any, __: Any, text: str | None) -> dict[str, list[float]]:
    """A list of distances in km, as the entry `within` of a plan's options."""
    if not all(0 <= km < math.inf for km in numbers(_, __, text) or ()):
        raise click.BadParameter(f"{text!r}: a distance is 0 or more.")
    return {"within": sorted(set(found))} if (found := numbers(_, __, text)) else {}


def pairs(_: Any, __: Any, texts: tuple[str, ...]) -> dict[str, float]:
    """NAME=VALUE, any number of times."""
    found: dict[str, float] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not sign or name in found:
            raise click.BadParameter(f"{text!r}: give NAME=VALUE, and each name once.")
        found[name] = _number(value)
    return found


def _settings(_: Any, __: Any, texts: tuple[str, ...]) -> dict[str, float]:
    """NAME=VALUE, any number of times, where a value may also be yes or no."""
    from scn_opt.io import FLAGS, keyword

    def numeric(text: str) -> str:
        name, _, value = text.partition("=")
        is_flag = keyword(name) == "recourse" and keyword(value) in FLAGS
        return f"{name}={FLAGS[keyword(value)]:d}" if is_flag else text

    return pairs(_, __, tuple(map(numeric, texts)))


def _headers(_: Any, __: Any, texts: tuple[str, ...]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        column, _, header = (part.strip() for part in text.partition("="))
        if not header or column in found:
            raise click.BadParameter(f"{text!r}: give TABLE.COLUMN=HEADER, and each column once.")
        found[column] = header
    return found


def _together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def named_values(flag: str, name: str, text: str, read: Any = pairs) -> Callable[[Any], Any]:
    """An option that takes NAME=VALUE."""
    return click.option(flag, name, multiple=True, callback=read, metavar="NAME=VALUE", help=text)


def read(source: str, options: dict[str, Any]) -> Any:
    """The network, by the options of `reading`, which are taken out of `options`."""
    with progress("reading the tables"):
        return reader(source, options)()


def reader(source: str, options: dict[str, Any]) -> Callable[[], Any]:
    """A function that reads the network. The options of `reading` are taken out of `options`."""
    decimal = {"point": ".", "comma": ",", None: None}[options.pop("decimal")]
    encoding, columns, settings = (options.pop(key) for key in ("encoding", "columns", "settings"))
    plugins = options.pop("plugins")

    def read_network() -> Any:
        network = scn_opt.read_network(
            source, decimal=decimal, encoding=encoding, columns=columns, plugins=plugins
        )
        return network.with_settings(**settings)

    return read_network


plugins = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    callback=lambda _, __, sources: load_plugins(sources),
    metavar="FILE.py|MODULE",
    help="Run this Python code, and use the rules and objectives in its list PLUGINS. Repeatable.",
)
READING = "settings", "decimal", "encoding", "columns", "plugins"  # the values of `reading`
reading = _together(
    named_values(
        "--set", "settings", "Override a setting, as in gamma_demand=2. Repeatable.", _settings
    ),
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark in 1,200."
    ),
    click.option("--encoding", metavar="NAME", help="Of files that are not Unicode, as in gbk."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        callback=_headers,
        metavar="TABLE.COLUMN=HEADER",
        help='Your header for a column, as in lanes.transport_cost="Haulier quote". Repeatable.',
    ),
    plugins,
)
seed = click.option("--seed", type=int, default=1, show_default=True, help="Of all that is random.")
workers = click.option("--workers", type=int, help="The most cores to use.  [default: all]")
objective = click.option(
    "--objective",
    default="total",
    show_default=True,
    metavar="NAME",
    help="total, lp, transport, processing, operating, carbon, tail, or a measure.",
)
caps = named_values(
    "--cap",
    "caps",
    "A limit on a cost, the total or a measure; a floor where higher is better. Repeatable.",
)
preferences = _together(
    click.option("--weights", callback=numbers, metavar="A,B,...", help="One for each objective."),
    click.option("--p", callback=number, metavar="1|2|inf", help="The LP-metric's norm."),
    caps,
)
what_if = _together(
    click.option("--open", multiple=True, metavar="SITE", help="Keep a site open. Repeatable."),
    click.option("--close", multiple=True, metavar="SITE", help="Keep a site closed. Repeatable."),
)
within = click.option(
    "--within",
    callback=distances,
    metavar="KM,...",
    help="Give the share of demand within these distances.  [default: round ones]",
)
searching = _together(
    click.option(
        "--algorithm",
        default="auto",
        show_default=True,
        metavar="NAME",
        help="auto, exact, a name such as idoa, ga or nsga2, a preset file, or module:Class.",
    ),
    preferences,
    what_if,
    click.option("--time-limit", type=float, metavar="SECONDS", help="Reading included."),
    click.option("--generations", type=int, help="The most generations."),
    seed,
    workers,
)
resuming = _together(
    click.option("--pop-size", type=int, help="A metaheuristic's population."),
    click.option("--start", metavar="PLAN", help="A saved plan to start from."),
)
output = _together(
    click.option("--out", type=Path, metavar="DIR", help="Write the result and report.html there."),
    click.option("--figures", type=click.Choice(["png", "svg"]), help="Write figure files too."),
)
