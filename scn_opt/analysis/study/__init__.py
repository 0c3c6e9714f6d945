"""Comparisons of algorithms."""

from scn_opt.analysis.study._study import Study

__all__ = ["Study"]
