"""What changes from one plan to another."""

from scn_opt.analysis.diff._diff import PlanDiff, futures_words, sections, verdict

__all__ = ["PlanDiff", "futures_words", "sections", "verdict"]
