"""The doubts about places and lanes, which are raised once for all of a network's scenarios."""

from collections.abc import Mapping

from scn_opt._arrays import Array
from scn_opt.network._findings import Findings
from scn_opt.network._periods import Tables
from scn_opt.network.doubts._bypass import warn_of_bypass
from scn_opt.network.doubts._coordinates import warn_of_coordinates
from scn_opt.network.shorthand._half_charts import warn_of_half_charts


def warn_of_geography(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Note them, given the unrolled tables and their lane-items.

    Half a chart or a wrong position can be the cause of errors, so those are noted beside errors.
    """
    warn_of_half_charts(tables, findings)
    warn_of_coordinates(tables, {} if findings.errors else lanes, findings)
    if not findings.errors:
        warn_of_bypass(tables, lanes, findings)
