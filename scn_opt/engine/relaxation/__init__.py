"""A model's LP on a growing set of arcs, and what its dual values say."""

from scn_opt.engine.relaxation._echelons import Echelon, echelons_of, places_of, rivalry
from scn_opt.engine.relaxation._exact_flows import exact_solution
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._moves import local_prices
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.engine.relaxation._relaxation import Relaxation

__all__ = [
    "LP",
    "Echelon",
    "Prices",
    "Relaxation",
    "echelons_of",
    "exact_solution",
    "local_prices",
    "places_of",
    "rivalry",
]
