"""A bound and fractional designs for large networks, by Lagrangian relaxation and without an LP."""

from scn_opt.engine.decomposition.lagrangian._ascent import Ascent
from scn_opt.engine.decomposition.lagrangian._decomposition import decompose
from scn_opt.engine.decomposition.lagrangian._dive import decide, settle
from scn_opt.engine.decomposition.lagrangian._relaxation import LagrangianRelaxation

__all__ = ["Ascent", "LagrangianRelaxation", "decide", "decompose", "settle"]
