"""report.html: one file that needs nothing else.

A map is SVG, which a small script brings to life. A front's chart is drawn by Plotly, which its
page holds. Other results embed their matplotlib figures.
"""

from functools import cache

import jinja2

from scn_opt._text import amount, cell, legible, percent
from scn_opt._vocabulary import COSTS
from scn_opt._wording import label_of
from scn_opt.network import Network, is_routine, plural
from scn_opt.report import _charts, _frame, _sankey, _style
from scn_opt.report._table_columns import filled_columns
from scn_opt.report.kinds import Result, kind_of


def page(result: Result, network: Network | None) -> str:
    """The report of a result."""
    kind = kind_of(result)
    values = kind.content(result, network)
    warnings = kind.warnings(result, network)
    values["warnings"] = [line for line in warnings if not is_routine(line)]
    values["routine"] = list(filter(is_routine, warnings))
    frame = _frame.frame_of(network) if network and kind.has_maps else None
    values["backdrop"] = frame and _charts.backdrop(frame)
    values["has_maps"] = kind.has_maps and network is not None
    return legible(_environment().get_template(kind.template).render(values))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("scn_opt.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": cell, "percent": percent, "short": _style.short}
    environment.filters |= {"amount": amount, "label": label_of, "plural": plural}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {
        "style": _style,
        "canvas": _frame,
        "map_data": _charts.map_data,
        "sankey_width": _sankey.WIDTH,
        "columns_of": filled_columns,
        "costs": COSTS,
    }
    return environment
