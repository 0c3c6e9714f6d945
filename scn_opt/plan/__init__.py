"""Plans: what they hold, their files, and their independent checker."""

from scn_opt.plan._activity import never_working, unused_sites, working_periods
from scn_opt.plan._answers import NO_ONE, average_words, bottleneck_rows, shares_within
from scn_opt.plan._checker import PlanCheck, as_meant, check_rows, require_sound
from scn_opt.plan._checker._absent_plugins import made_with_absent
from scn_opt.plan._checker._comparing import RELATIVE
from scn_opt.plan._checker._futures import futures_of
from scn_opt.plan._checker._rerouting import Rerouting, rerouting_of, why_untestable
from scn_opt.plan._choices import choice_words, chosen_amounts, site_label
from scn_opt.plan._earlier import with_modes
from scn_opt.plan._earnings import (
    FORGONE,
    costs_paid,
    forgone_words,
    less_forgone,
    lines_paid,
    sales_forgone,
)
from scn_opt.plan._files import FILES, check_plan_folder, check_plan_workbook, write_plan_files
from scn_opt.plan._flat import flat
from scn_opt.plan._format import BY_SCENARIO, MARKER, NOMINAL, OF_TOTALS, PROVEN, WORST
from scn_opt.plan._futures import (
    event_clause,
    event_rows,
    has_recourse,
    promise,
    saving,
    scenario_rows,
    shares_of,
    tail_words,
    viewpoint,
    worst_case,
)
from scn_opt.plan._loading import load_plan
from scn_opt.plan._plan import Plan, Row, amounts, amounts_of_totals, require_plan
from scn_opt.plan._summary import (
    NO_MODE,
    earnings,
    measure_rows,
    mode_rows,
    quality,
    shortfall,
    summary_text,
    with_unit,
)
from scn_opt.plan._tables import IS_OUT, SITE_CHOICES, TABLES, OverFutures, fields_that_are

__all__ = [
    "BY_SCENARIO",
    "FILES",
    "FORGONE",
    "IS_OUT",
    "MARKER",
    "NOMINAL",
    "NO_MODE",
    "NO_ONE",
    "OF_TOTALS",
    "PROVEN",
    "RELATIVE",
    "SITE_CHOICES",
    "TABLES",
    "WORST",
    "OverFutures",
    "Plan",
    "PlanCheck",
    "Rerouting",
    "Row",
    "amounts",
    "amounts_of_totals",
    "as_meant",
    "average_words",
    "bottleneck_rows",
    "check_plan_folder",
    "check_plan_workbook",
    "check_rows",
    "choice_words",
    "chosen_amounts",
    "costs_paid",
    "earnings",
    "event_clause",
    "event_rows",
    "fields_that_are",
    "flat",
    "forgone_words",
    "futures_of",
    "has_recourse",
    "less_forgone",
    "lines_paid",
    "load_plan",
    "made_with_absent",
    "measure_rows",
    "mode_rows",
    "never_working",
    "promise",
    "quality",
    "require_plan",
    "require_sound",
    "rerouting_of",
    "sales_forgone",
    "saving",
    "scenario_rows",
    "shares_of",
    "shares_within",
    "shortfall",
    "site_label",
    "summary_text",
    "tail_words",
    "unused_sites",
    "viewpoint",
    "why_untestable",
    "with_modes",
    "with_unit",
    "working_periods",
    "worst_case",
    "write_plan_files",
]
