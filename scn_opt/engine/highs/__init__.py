"""Running HiGHS: in threads and in processes that can be ended, under a clock."""

from scn_opt.engine.highs._clock import Clock, run_together
from scn_opt.engine.highs._highs import DEVEX, Highs, LPStatus, in_our_thread, run_milp
from scn_opt.engine.highs._workers import in_worker

__all__ = [
    "DEVEX",
    "Clock",
    "Highs",
    "LPStatus",
    "in_our_thread",
    "in_worker",
    "run_milp",
    "run_together",
]
