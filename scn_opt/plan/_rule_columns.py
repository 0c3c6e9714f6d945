"""The columns in which our own rules report their choices, in the form that a plug-in declares.

Such a column of `open_sites` is shown beside its site's name. The description of a column of
numbers is also the note that a report gives on it.
"""

import math

from scn_opt.plugins import Column

SIZE = Column("open_sites", "size", "", "Which of its sizes it takes", blank="it has no sizes")
BOUGHT = Column(
    "open_sites",
    "bought",
    math.nan,
    "Capacity that is bought is fitted to the largest load, so it can be full without being a "
    "bottleneck. It is paid for once, at the start",
    blank="its highest load, if it has a capacity_cost",
)

RESULT_COLUMNS = (SIZE, BOUGHT)
# Those that plans of format 2 can hold. A plan with any other lists its columns, as format 4 does.
RESULTS_OF_FORMAT_2 = (SIZE, BOUGHT)
