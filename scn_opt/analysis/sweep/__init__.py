"""Plans over a grid of settings."""

from scn_opt.analysis.sweep._sweep import AXES, Sweep, readable

__all__ = ["AXES", "Sweep", "readable"]
