"""The doubts about places and lanes, which are raised once for all of a network's scenarios."""

from collections.abc import Mapping

from scn_opt._arrays import Array
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks.doubts._bypass import warn_of_bypass
from scn_opt.network.checks.doubts._coordinates import warn_of_coordinates
from scn_opt.network.shorthand._half_charts import warn_of_half_charts
from scn_opt.network.tables._periods import Tables


def warn_of_geography(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Note them, given the unrolled tables and their lane-items.

    Half a chart can be the cause of errors, so it is noted beside errors too.
    """
    warn_of_half_charts(tables, findings)
    if not findings.errors:  # a coordinate that could not be read would seem to be 0
        warn_of_coordinates(tables, lanes, findings)
        warn_of_bypass(tables, lanes, findings)
