"""What the package's other parts use of `scn_opt.report`. None of it is public."""

from scn_opt.report._folder import check_output, write_report, write_without_report
from scn_opt.report._warnings import warnings_of

__all__ = ["check_output", "warnings_of", "write_report", "write_without_report"]
