"""pymoo problems. The paper's test functions are here; `SCNProblem` is at the package's top."""

from scn_opt.problems._functions import F1, F2, F3, F4

__all__ = ["F1", "F2", "F3", "F4"]
