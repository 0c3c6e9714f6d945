"""A plan: what to open, what flows where, and how good that is."""

import os
from dataclasses import dataclass, field
from typing import Any

from scn_opt._checks import number
from scn_opt._errors import InputError
from scn_opt._sums import sum_in_order
from scn_opt.plan import _answers
from scn_opt.plan._files import save_plan
from scn_opt.plan._format import OF_TOTALS
from scn_opt.plan._summary import summary_html, summary_text
from scn_opt.plan._tables import TABLES

Row = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    """A design and its flows. Printing it gives a summary.

    The tables are lists of dicts, so `pandas.DataFrame(plan.flows)` works. A key in
    brackets below is there only if the network uses it, and then in every row. Where the network
    has periods, every row of every table has the key `period`.

    With scenarios or recourse, the rows of `flows`, `undelivered`, `stock` and `recycled` have the
    key `scenario`. The open sites and operations stand once, as they are the same in all. Their
    throughputs, the costs and the measures are expected values, or with recourse the worst case's.

    Attributes:
        status: `optimal`, `feasible` or `interrupted`. `SCNProblem.decode` gives `infeasible`
            for a vector that breaks a constraint; such a plan cannot be saved.
        objectives: The four costs, by name.
        open_sites: Rows with site, role, throughput and capacity [load, and what rules choose
            for a site, such as its size]. The capacity is the least of its own and those chosen.
        open_operations: Rows with site, item, throughput and capacity.
        flows: Rows with from, to, item and quantity [mode].
        objective: The name of what was minimized, or maximized if it is in `maximized`.
        value: Its value, never negated. `bound`, `gap`, `before_polish` and `history` refer to it.
        bound: No plan has a better value. None where unknown.
        gap: How much better the bound is than the value, as a share of the value. Where the
            total is minimized and demand has prices, it is a share of the profit instead.
        before_polish: A metaheuristic's own result, before its flows were re-optimised.
        algorithm: The method that found the plan.
        seed: Its seed.
        seconds: How long it took.
        network: The network's name.
        settings: The network's settings, as used.
        options: The options of the solve: caps, weights, limits, the sites that it was to `open`
            and to `close`, and so on.
        versions: The versions of the packages used.
        history: Pairs of seconds and the best value by then.
        warnings: What a reader of the plan should know of its tables and of the search. Those
            that can change the answer come first.
        measures: The amount of each of the network's measures, by name.
        units: The units of the measures that have one.
        maximized: The measures of which more is better.
        undelivered: Rows with customer, item and quantity: planned demand that is not met.
        revenue: Σ price × delivered. None where the network has no prices.
        profit: Σ price × planned demand − total. None where the network has no prices.
        stock: Rows with site, item and quantity: what is in stock at a period's end.
        periods: For each period, its four costs, their total and each measure. The costs are
            weighted, so the rows add up to the plan's. Empty where the network has no periods.
        timetable: Rows with site and change [size]. A change is `opens`, `closes`, `grows` or
            `shrinks`. Empty where the network has no periods, and no site is `existing` or has
            a cost of opening or closing.
        recycled: Rows with part, entered, recovered, share and minimum, for each part that
            recyclers can recover or that has a `min_recycled`. The share is None if none enters.
        scenarios: For each scenario, its probability, its four costs, their total, the units
            undelivered and each measure. With recourse there are two, `nominal` and `worst`, whose
            probability is None.
        tail: The mean total over the worst 1 − tail_level of the probability. None without
            scenarios.
        mean_design: How the best design for the scenarios' mean fares: its `planned` total, whether
            that is `proven` optimal, the scenarios in which it `fails`, and else its `expected`
            total. It is there if the total was minimized over scenarios, and time allowed.
        worst_case: Rows with site, item, change and quantity. A change is `is out`, `orders more`
            or `supplies less`.
        worst_found: None if the worst case is proven to be the worst. Otherwise the best value
            in the worst event that was found; `value` is then a ceiling that is proven.
        open_lanes: With scenarios or recourse, rows with from, to and item [mode] for the open
            lanes of those that have a fixed cost or a minimum.
        sources: Likewise, rows with customer, item and site for each single source.
        cost_to_serve: Rows with customer, item, quantity, cost, cost_per_unit and marginal_cost.
            The costs add up to the total. Those that serve no one have the customer `(no one)`.
            The marginal cost is None where no more can be delivered, or as `marginal_note` says.
        bottlenecks: Rows with limit, site, to, item, name, amount, saving, loss and one_sided
            [mode], the largest saving first. With the design fixed, easing the limit gains `saving`
            for each unit, and tightening it costs `loss`, which is None where that leaves no plan.
        marginal_note: Why marginal costs or bottlenecks are missing, if `solve` left any out.
        distances: Rows with customer, site, km and quantity: each delivery over all items and
            periods. What is not delivered has no site. Empty if no delivery has a known length.
        plugins: The names of the plug-ins with which the plan was made.
        cost_lines: Rows with line, under and amount: what each of the four costs consists of.
            `under` names the cost. Lines that are 0 are left out.
        variables: For each variable of a plug-in, by its name, the entries that are not 0: rows
            with the variable's labels, such as site and item, and value [scenario].
    """

    status: str
    objectives: dict[str, float]
    open_sites: list[Row] = field(repr=False)
    open_operations: list[Row] = field(repr=False)
    flows: list[Row] = field(repr=False)
    objective: str = "total"
    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    before_polish: float | None = None
    algorithm: str | None = None
    seed: int | None = None
    seconds: float | None = None
    network: str = ""
    settings: dict[str, float] = field(default_factory=dict, repr=False)
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    history: list[list[float]] = field(default_factory=list, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    measures: dict[str, float] = field(default_factory=dict, repr=False)
    units: dict[str, str] = field(default_factory=dict, repr=False)
    maximized: list[str] = field(default_factory=list, repr=False)
    undelivered: list[Row] = field(default_factory=list, repr=False)
    revenue: float | None = field(default=None, repr=False)
    profit: float | None = field(default=None, repr=False)
    stock: list[Row] = field(default_factory=list, repr=False)
    periods: list[Row] = field(default_factory=list, repr=False)
    timetable: list[Row] = field(default_factory=list, repr=False)
    recycled: list[Row] = field(default_factory=list, repr=False)
    scenarios: list[Row] = field(default_factory=list, repr=False)
    tail: float | None = field(default=None, repr=False)
    mean_design: dict[str, Any] = field(default_factory=dict, repr=False)
    worst_case: list[Row] = field(default_factory=list, repr=False)
    worst_found: float | None = field(default=None, repr=False)
    open_lanes: list[Row] = field(default_factory=list, repr=False)
    sources: list[Row] = field(default_factory=list, repr=False)
    cost_to_serve: list[Row] = field(default_factory=list, repr=False)
    bottlenecks: list[Row] = field(default_factory=list, repr=False)
    marginal_note: str = field(default="", repr=False)
    distances: list[Row] = field(default_factory=list, repr=False)
    plugins: list[str] = field(default_factory=list, repr=False)
    cost_lines: list[Row] = field(default_factory=list, repr=False)
    variables: dict[str, list[Row]] = field(default_factory=dict, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A plan that an earlier release pickled lacks the later fields."""
        self.__dict__.update(vars(Plan("", {}, [], [], [])) | state)

    @property
    def total(self) -> float:
        """The sum of the four costs (eq. 11)."""
        return sum_in_order(self.objectives.values())

    @property
    def tables(self) -> dict[str, list[Row]]:
        """All tables by name, also the empty ones.

        The plan's own have the names of their files, so `periods` is `by_period`, `scenarios` is
        `by_scenario` and `distances` is `delivery_km`. Each variable of a plug-in has its own name,
        followed by ` (variable)` if that is taken.
        """
        tables = {table.name: getattr(self, table.field) for table in TABLES}
        for variable, rows in self.variables.items():
            name = variable
            while name in tables or (name != variable and name in self.variables):
                name += " (variable)"
            tables[name] = rows
        return tables

    @property
    def average_km(self) -> float | None:
        """The mean length of the last lane to the customer, by quantity. None where unknown."""
        return _answers.average_km(self.distances)

    def share_within(self, km: float) -> float | None:
        """The share of demand whose last lane is no longer than this. None where unknown."""
        return _answers.share_within(self.distances, number("km", km, 0))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan to a folder, or to a workbook if the path ends in .xlsx."""
        save_plan(self, path)

    def _repr_html_(self) -> str:
        return summary_html(self)

    def __str__(self) -> str:
        return summary_text(self, {})


def amounts(plan: Plan) -> dict[str, float]:
    """All that a cap or an objective can name, such as the costs, the total and the measures."""
    return plan.objectives | {"total": plan.total} | plan.measures | amounts_of_totals(plan)


def amounts_of_totals(plan: Plan) -> dict[str, float]:
    """The amounts that follow from the totals of all scenarios, and are no mean of theirs."""
    return {name: value for name in OF_TOTALS if (value := getattr(plan, name)) is not None}


def require_plan(plan: Any) -> Plan:
    """The argument, if it is a plan."""
    if not isinstance(plan, Plan):
        raise InputError(f"Expected a Plan, not {plan!r:.60}. Use load_plan(...) first.")
    return plan
