"""Searches for good designs, which prove nothing."""

from scn_opt.engine.heuristics._designs import Designs
from scn_opt.engine.heuristics._dive import completed, dive, rounded
from scn_opt.engine.heuristics._guide import Guide, guide_for
from scn_opt.engine.heuristics._router import Design, Router

__all__ = ["Design", "Designs", "Guide", "Router", "completed", "dive", "guide_for", "rounded"]
