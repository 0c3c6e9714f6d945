"""Plans under random demand and supply."""

from scn_opt.analysis.stress._outages import COLUMNS, one_site_out
from scn_opt.analysis.stress._stress import (
    StressResult,
    readable_customers,
    readable_summary,
    stress,
)

__all__ = [
    "COLUMNS",
    "StressResult",
    "one_site_out",
    "readable_customers",
    "readable_summary",
    "stress",
]
