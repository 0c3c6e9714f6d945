"""The model as a plain MILP on raw table rows. It shares no code with the package.

Tables are lists of dicts, in which a blank is None or absent. `settings` is one dict.
"""

import csv
import itertools
import math
from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

COSTS = "transport", "processing", "operating", "carbon"
RECEIVERS = {
    "supplier": ("manufacturer", "depot", "customer"),
    "manufacturer": ("manufacturer", "depot", "customer"),
    "depot": ("manufacturer", "depot", "customer"),
    "customer": ("recycler",),
    "recycler": ("supplier", "manufacturer", "depot", "customer"),
}
KEYS = {  # of the tables that take a period
    "sites": ("site",),
    "items": ("item",),
    "operations": ("site", "item"),
    "lanes": ("from", "to", "item", "mode"),
    "demand": ("customer", "item"),
    "measures": ("measure",),
}
EARTH_RADIUS = 6371.0088


def optimum(tables, objective="total", caps=None):
    """The best value of the total, a cost or a measure, or None if there is no plan."""
    return Reference(tables).best(objective, caps)


def read_tables(folder):
    """A folder of plain CSV files, in which no name looks like a number."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    tables = {}
    for path in folder.glob("*.csv"):
        rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
        tables[path.stem] = [{name: value(text) for name, text in row.items()} for row in rows]
    tables["settings"] = {row["setting"]: row["value"] for row in tables.get("settings", [])}
    return tables


def cell(row, column, blank=0):
    return blank if row.get(column) is None else row[column]


def tables_in(tables, period):
    """The rows that hold in a period: its own filled cells over those of the rows for all."""
    resolved = dict(tables)
    for name, key in KEYS.items():
        merged = defaultdict(dict)
        for wanted in None, period:
            for row in (row for row in tables.get(name, []) if row.get("period") == wanted):
                filled = {column: value for column, value in row.items() if value is not None}
                merged[tuple(map(row.get, key))] |= filled
        resolved[name] = list(merged.values())
    return resolved


def protection(deviations, budget):
    """The largest deviations in full, and a fraction of the next."""
    ordered = sorted(deviations, reverse=True)
    return sum(d * min(max(budget - k, 0), 1) for k, d in enumerate(ordered))


class Sum:
    """A linear expression: a coefficient for each variable's number, and a constant at None."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        terms = dict(self.terms)
        for key, value in (other.terms if isinstance(other, Sum) else {None: other}).items():
            terms[key] = terms.get(key, 0) + value
        return Sum(terms)

    def __mul__(self, factor):
        return Sum({key: value * factor for key, value in self.terms.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


ZERO = Sum({})


class Program:
    """Variables that are not negative, and expressions that must not be positive."""

    def __init__(self, beside=None):
        """Beside another program, it has the same variables and rules, and so the same design."""
        self.whole, self.rules = (beside.whole, beside.rules) if beside else ([], [])
        self.design = beside.design if beside else {}

    def variable(self, whole=False):
        self.whole.append(whole)
        return Sum({len(self.whole) - 1: 1})

    def chosen_first(self, *name, whole=True):
        if name not in self.design:
            self.design[name] = self.variable(whole)
        return self.design[name]

    def at_most(self, small, large):
        self.rules.append(ZERO + small - large)

    def equal(self, one, other):
        self.at_most(one, other)
        self.at_most(other, one)

    def least(self, goal, more_rules):
        whole = np.array(self.whole)
        matrix = sparse.lil_array((len(self.rules) + len(more_rules) + 1, len(whole) + 1))
        for row, expression in enumerate([goal, *self.rules, *more_rules]):
            for column, value in expression.terms.items():
                matrix[row, len(whole) if column is None else column] = value
        constants, matrix = matrix[:, [-1]].toarray().ravel(), matrix.tocsr()[:, :-1]
        cost = matrix[[0]].toarray().ravel()
        rules = optimize.LinearConstraint(matrix[1:], ub=-constants[1:])

        def search(low, high, best):
            """The least cost with the switches within these bounds, or `best` if that is less."""
            options = {"integrality": whole, "options": {"mip_rel_gap": 1e-9}}
            found = optimize.milp(cost, constraints=rules, bounds=(low, high), **options)
            if found.status == 2:
                return best
            assert found.success, found.message
            # Once more with the switches exact, so that nothing leaks through one that is nearly
            # off. If that makes a difference, the leakiest is tried both ways.
            bounds = [np.where(whole, found.x.round(), side) for side in (0, np.inf)]
            exact = optimize.milp(cost, constraints=rules, bounds=bounds)
            if not exact.success:  # which the presolve of SciPy 1.13 may say of a feasible LP
                options = {"presolve": False}
                exact = optimize.milp(cost, constraints=rules, bounds=bounds, options=options)
            best = min(best, exact.fun) if exact.success else best
            if best <= found.fun + max(1e-7 * abs(found.fun), 1e-5):
                return best
            leak = np.where(whole & (low < high), abs(found.x - found.x.round()), 0)
            if not leak.any():
                assert exact.success, exact.message
                return best
            leakiest = np.arange(len(whole)) == leak.argmax()
            best = search(np.where(leakiest, 1, low), high, best)
            return search(low, np.where(leakiest, 0, high), best)

        return search(np.zeros(len(whole)), np.where(whole, 1, np.inf), math.inf) + constants[0]


class Lane(NamedTuple):
    origin: str
    end: str
    mode: str
    item: str  # or "" for a row that holds for all items


class Reference(Program):
    """All periods together. `amounts` has the four costs, the total and the measures."""

    def __init__(self, tables, share_of_surplus=1, beside=None):
        super().__init__(beside)
        rows = tables.get("periods") or [{"period": None}]
        self.periods = [Period(self, tables_in(tables, r["period"]), r["period"]) for r in rows]
        self.planned = [pair for period in self.periods for pair in period.planned]
        self.measures = self.periods[0].measures
        self.rows = [
            row for p in self.periods for name in (*KEYS, "sizes") for row in p.tables[name]
        ]
        self.bom = self.periods[0].tables["bom"]
        self.surplus = share_of_surplus * self.most_surplus()
        self.most = self.volumes()
        self.bought = {
            s: self.chosen_first("bought", s, whole=False) for s in self.periods[0].sites
        }
        for number, period in enumerate(self.periods):
            period.build(self.periods[number - 1] if number else None, self.periods[number:])
        self.amounts = dict.fromkeys([*COSTS, *self.measures], ZERO)
        for row, period in zip(rows, self.periods, strict=True):
            for name, amount in period.amounts.items():
                self.amounts[name] += amount * (cell(row, "weight", 1) if name in COSTS else 1)
        for site, row in self.periods[0].sites.items():
            self.amounts["operating"] += cell(row, "capacity_cost") * self.bought[site]
        self.amounts["total"] = sum(self.amounts[name] for name in COSTS)

    def best(self, objective="total", caps=None):
        rules = [self.beyond(name, self.amounts[name], cap) for name, cap in (caps or {}).items()]
        least = self.least(self.sign(objective) * self.amounts[objective], rules)
        return self.sign(objective) * least if least < math.inf else None

    def sign(self, name):
        return -1 if self.measures.get(name, {}).get("better") == "higher" else 1

    def beyond(self, name, amount, limit):
        return self.sign(name) * (amount - limit)

    def most_surplus(self):
        """Far more than any number in the tables could push into stock, if there can be any."""
        if all(row.get("holding_cost") is None for row in self.rows):
            return 0
        columns = "quantity", "stock", "storage", "capacity", "min_throughput", "min_flow"
        largest = max(cell(row, column) for row in self.rows for column in columns)
        least_use = min(row.get("capacity_use") or 1 for row in self.rows)
        least_content = math.prod(min(cell(row, "quantity", 1), 1) for row in self.bom)
        return 10 * len(self.periods) * largest / least_use / least_content

    def volumes(self):
        """The big M of each item's switches: all that is wanted or in stock, and the surplus."""
        wanted = defaultdict(float)
        for row, planned in self.planned:
            wanted[row["item"]] += planned
            wanted[row.get("return_item")] += cell(row, "return_rate") * planned
        for row in self.periods[0].operations.values():
            wanted[row["item"]] += cell(row, "stock")

        def most(item):
            uses = (row for row in self.bom if row["part"] == item)
            used = sum(cell(row, "quantity", 1) * most(row["product"]) for row in uses)
            return wanted[item] + used + self.surplus

        return {item: most(item) for item in self.periods[0].items}


class Period:
    """One method for each rule. `amounts` has the period's costs, unweighted, and its measures."""

    def __init__(self, program, tables, name):
        self.program = program
        self.variable, self.switch = program.variable, partial(program.chosen_first, name)
        self.at_most, self.equal = program.at_most, program.equal
        self.tables = defaultdict(list, tables)
        self.settings = {"x_em": 1, "detour_factor": 1} | tables.get("settings", {})
        self.sites = {row["site"]: row for row in tables["sites"]}
        self.items = {row["item"]: row for row in tables["items"]}
        self.operations = {(row["site"], row["item"]): row for row in tables["operations"]}
        self.measures = {row["measure"]: row for row in self.tables["measures"]}
        self.lane_rows = {
            Lane(row["from"], row["to"], cell(row, "mode", ""), cell(row, "item", "")): row
            for row in self.tables["lanes"]
        }
        self.amounts = dict.fromkeys([*COSTS, *self.measures], ZERO)
        self.planned = list(self.planned_demand())
        self.returns = defaultdict(lambda: ZERO)  # what is due from each customer, by item

    def build(self, before, from_now):
        """Add the rules, given the period before, if any, and the list of this and the later."""
        self.most = self.program.most
        self.open = {
            site: self.switch("site", site) for site in self.sites if self.role(site) != "customer"
        }
        self.running = {key: self.switch("operation", *key) for key in self.operations}
        self.throughput = {key: self.variable() for key in self.operations}
        self.flows, self.km, self.invested, self.stock = {}, {}, {}, {}
        self.sent, self.received = defaultdict(lambda: ZERO), defaultdict(lambda: ZERO)
        self.needed = defaultdict(lambda: ZERO)
        self.lanes()
        self.lane_limits()
        self.site_rules()
        self.investments(before)
        self.operation_rules()
        self.stocks(before)
        self.recovery()
        self.demand(from_now)
        self.balances()
        self.counts()
        self.supply_budgets()
        self.sourcing()
        self.measure_rules()

    def role(self, site):
        return self.sites[site]["role"]

    def x_em(self, item, *kinds):
        row = self.items[item]
        applies = row.get("personalized") in ("yes", True) and row["kind"] in kinds
        return self.settings["x_em"] if applies else 1

    def deviation(self, row, column):
        return cell(row, "deviation", cell(self.settings, "omega") * row[column])

    def planned_demand(self):
        rows, budget = self.tables["demand"], cell(self.settings, "gamma_demand")
        for row in rows:
            pool = [self.deviation(r, "quantity") for r in rows if r["item"] == row["item"]]
            theta = protection(pool, budget) / sum(pool) if sum(pool) else 0
            yield row, row["quantity"] + theta * self.deviation(row, "quantity")

    def yields(self, site, item):
        """How much of each part an operation recovers from a unit. Mostly there are none."""
        return {
            row["part"]: row["quantity"]
            for named in (None, site)
            for row in self.tables["yields"]
            if self.role(site) == "recycler"
            and (row["return_item"], row.get("site")) == (item, named)
        }

    def can_send(self, site, item):
        if self.role(site) == "customer":
            return self.items[item]["kind"] == "return"
        if self.role(site) == "recycler" and self.items[item]["kind"] == "part":
            return any(item in self.yields(*key) for key in self.operations if key[0] == site)
        return (site, item) in self.operations and not self.yields(site, item)

    def can_carry(self, origin, end, item):
        demand = self.tables["demand"]
        if self.role(end) not in RECEIVERS[self.role(origin)] or not self.can_send(origin, item):
            return False
        match self.role(end):
            case "supplier":
                takes = self.items[item]["kind"] == "return"
            case "manufacturer":
                products = (row["product"] for row in self.tables["bom"] if row["part"] == item)
                takes = any((end, product) in self.operations for product in products)
            case "customer":
                takes = any((row["customer"], row["item"]) == (end, item) for row in demand)
            case _:
                takes = (end, item) in self.operations
        return takes

    def distance(self, *ends):
        """By road between two sites that have coordinates, or else None."""
        if any(self.sites[site].get("latitude") is None for site in ends):
            return None
        north, east = (
            np.radians([self.sites[site][axis] for site in ends])
            for axis in ("latitude", "longitude")
        )
        points = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        chord = math.dist(*np.transpose(points))
        return self.settings["detour_factor"] * 2 * EARTH_RADIUS * math.asin(chord / 2)

    def pricing_row(self, lane):
        """The item's own row, else the blank row, else one made from the coordinates."""
        if lane.origin == lane.end:  # a manufacturer's use of its own parts is free
            return {"km": 0} if self.role(lane.end) == "manufacturer" and not lane.mode else None
        if row := self.lane_rows.get(lane) or self.lane_rows.get(lane._replace(item="")):
            return row
        rates = (self.items[lane.item].get(rate) for rate in ("transport_per_km", "carbon_per_km"))
        between_depots = self.role(lane.origin) == self.role(lane.end) == "depot"
        if lane.mode or between_depots or set(rates) == {None}:
            return None
        km = self.distance(lane.origin, lane.end)
        return None if km is None else {"km": km}

    def lanes(self):
        modes = sorted({""} | {lane.mode for lane in self.lane_rows})
        for lane in map(Lane._make, itertools.product(self.sites, self.sites, modes, self.items)):
            row = self.can_carry(lane.origin, lane.end, lane.item) and self.pricing_row(lane)
            if not row:
                continue
            flow = self.flows[lane] = self.variable()
            if {lane.origin, lane.end} & set(self.tables["out"]):
                self.at_most(flow, 0)
            self.sent[lane.origin, lane.item] += flow
            self.received[lane.end, lane.item] += flow
            columns = {"transport": "transport_cost", "carbon": "carbon_cost"}
            for name, column in (columns | {name: name for name in self.measures}).items():
                by_km = cell(row, "km") * cell(self.items[lane.item], f"{name}_per_km")
                factor = self.x_em(lane.item, "product") if name == "carbon" else 1
                self.amounts[name] += factor * cell(row, column, by_km) * flow
            blank = self.lane_rows.get(lane._replace(item=""), {})
            known = row.get("km"), self.distance(lane.origin, lane.end), blank.get("km"), 0
            self.km[lane] = next(km for km in known if km is not None)

    def lane_limits(self):
        for key, row in self.lane_rows.items():
            lanes = [lane for lane in self.flows if key in (lane, lane._replace(item=""))]
            flow = sum(self.flows[lane] for lane in lanes)
            if row.get("capacity") is not None:
                self.at_most(flow, row["capacity"])
            if row.get("min_flow") or row.get("fixed_cost") or row.get("designed"):
                used = self.switch("lane", *key)
                self.at_most(cell(row, "min_flow") * used, flow)
                self.amounts["transport"] += cell(row, "fixed_cost") * used
                for lane in lanes:
                    self.at_most(self.flows[lane], self.most[lane.item] * used)

    def site_rules(self):
        for site, is_open in self.open.items():
            row = self.sites[site]
            load = sum(
                cell(operation, "capacity_use", 1) * self.throughput[key]
                for key, operation in self.operations.items()
                if key[0] == site
            )
            if row.get("status") in ("open", "closed"):
                self.equal(is_open, int(row["status"] == "open"))
            if row.get("capacity") is not None:
                self.at_most(load, row["capacity"] * is_open)
            self.at_most(cell(row, "min_throughput") * is_open, load)
            self.at_most(load, self.program.bought[site])
            self.amounts["operating"] += cell(row, "fixed_cost") * is_open
            self.invested[site] = cell(row, "opening_cost") * is_open
            if sizes := [
                (s, self.switch("size", site, s["size"]))
                for s in self.tables["sizes"]
                if s["site"] == site
            ]:
                self.equal(sum(taken for _, taken in sizes), is_open)
                self.at_most(load, sum(size["capacity"] * taken for size, taken in sizes))
                self.amounts["operating"] += sum(cell(s, "fixed_cost") * t for s, t in sizes)
                self.invested[site] += sum(cell(s, "opening_cost") * t for s, t in sizes)
            for name in self.measures:
                self.amounts[name] += cell(row, name) * is_open

    def investments(self, before):
        for site, is_open in self.open.items():
            row = self.sites[site]
            was_open = before.open[site] if before else int(row.get("existing") == "yes")
            earlier = before.invested[site] if before else cell(row, "opening_cost") * was_open
            rise, closes = self.variable(), self.variable()
            self.at_most(self.invested[site] - earlier, rise)
            self.at_most(was_open - is_open, closes)
            self.amounts["operating"] += rise + cell(row, "closing_cost") * closes

    def operation_rules(self):
        for (site, item), row in self.operations.items():
            running, throughput = self.running[site, item], self.throughput[site, item]
            self.at_most(running, self.open[site])
            most = min(cell(row, "capacity", math.inf), self.most[item])
            self.at_most(throughput, most * running)
            self.at_most(cell(row, "min_throughput") * running, throughput)
            processing = cell(row, "processing_cost") * self.x_em(item, "part", "product")
            self.amounts["processing"] += processing * throughput
            self.amounts["operating"] += cell(row, "operating_cost") * throughput
            self.amounts["operating"] += cell(row, "fixed_cost") * running
            for name in self.measures:
                self.amounts[name] += cell(row, name) * throughput

    def stocks(self, before):
        at_start = {key: cell(row, "stock") for key, row in self.operations.items()}
        taken_over = before.stock if before else at_start
        for key, amount in taken_over.items():
            self.at_most(amount, self.most[key[1]] * self.running.get(key, 0))
        for key, row in self.operations.items():
            if self.yields(*key):
                self.at_most(taken_over.get(key, 0), 0)
                continue
            if row.get("holding_cost") is not None:
                self.stock[key] = self.variable()
                self.at_most(self.stock[key], self.most[key[1]] * self.running[key])
                self.amounts["operating"] += row["holding_cost"] * self.stock[key]
            available = self.throughput[key] + taken_over.get(key, 0)
            self.equal(available, self.sent[key] + self.stock.get(key, 0))
        for site, row in self.sites.items():
            if row.get("storage") is not None:
                kept = sum(amount for key, amount in self.stock.items() if key[0] == site)
                self.at_most(kept, row["storage"])

    def recovery(self):
        recyclers = [site for site in self.sites if self.role(site) == "recycler"]
        for part, row in self.items.items():
            if row["kind"] != "part":
                continue
            for site in recyclers:
                most = sum(
                    self.yields(*key).get(part, 0) * throughput
                    for key, throughput in self.throughput.items()
                    if key[0] == site
                )
                self.at_most(self.sent[site, part], most)
            recovered = sum(self.sent[site, part] for site in recyclers)
            new = sum(
                throughput
                for (site, item), throughput in self.throughput.items()
                if item == part and self.role(site) in ("supplier", "manufacturer")
            )
            self.at_most(cell(row, "min_recycled") * (new + recovered), recovered)

    def demand(self, from_now):
        for row, planned in self.planned:
            delivered = self.variable()
            self.at_most(cell(row, "min_service", 1) * planned, delivered)
            self.at_most(delivered, planned)
            lost = cell(row, "shortage_cost") + cell(row, "price")
            self.amounts["operating"] += lost * (planned - delivered)
            self.needed[row["customer"], row["item"]] += delivered
            if row.get("return_item") and (lag := int(cell(row, "return_lag"))) < len(from_now):
                key = row["customer"], row["return_item"]
                from_now[lag].returns[key] += cell(row, "return_rate") * delivered
        for key in itertools.product(self.sites, self.items):
            if self.role(key[0]) == "customer":
                self.equal(self.sent[key], self.returns[key])

    def balances(self):
        for site, item in self.operations:
            if self.role(site) in ("depot", "recycler"):
                self.needed[site, item] += self.throughput[site, item]
            for row in self.tables["bom"]:
                if self.role(site) == "manufacturer" and row["product"] == item:
                    parts = cell(row, "quantity", 1) * self.throughput[site, item]
                    self.needed[site, row["part"]] += parts
        for site, item in itertools.product(self.sites, self.items):
            if self.role(site) == "supplier":
                self.at_most(self.received[site, item], self.most[item] * self.open[site])
            else:
                self.equal(self.received[site, item], self.needed[site, item])

    def counts(self):
        for item, row in self.items.items():
            if row.get("max_sites") is not None:
                sites = [s for s, i in self.running if i == item and self.role(s) != "depot"]
                self.at_most(sum(self.running[site, item] for site in sites), row["max_sites"])
        for row in self.tables["groups"]:
            count = sum(
                is_open
                for site, is_open in self.open.items()
                if row["group"] in (self.role(site), self.sites[site].get("group"))
            )
            self.at_most(cell(row, "min_open"), count)
            self.at_most(count, cell(row, "max_open", len(self.sites)))

    def supply_budgets(self):
        """The protection in its dual form: the least zΓ + Σγ with z + γ ≥ deviation."""
        for item in self.items:
            z = self.variable()
            spare = z * -cell(self.settings, "gamma_supply")
            for key, row in self.operations.items():
                supplies = key[1] == item and self.role(key[0]) == "supplier"
                if supplies and row.get("capacity") is not None:
                    gamma = self.variable()
                    self.at_most(self.deviation(row, "capacity") * self.running[key], z + gamma)
                    spare += row["capacity"] * self.running[key] - self.throughput[key] - gamma
            self.at_most(0, spare)

    def sourcing(self):
        sources = defaultdict(dict)
        for lane, flow in self.flows.items():
            customer = self.sites[lane.end]
            if customer["role"] != "customer":
                continue
            if self.km[lane] > cell(customer, "max_km", math.inf):
                self.at_most(flow, 0)
            if (kind := cell(customer, "single_source", "no")) != "no":
                choices = sources[choice := (lane.end, lane.item if kind == "by item" else None)]
                choices[lane.origin] = self.switch("source", *choice, lane.origin)
                self.at_most(flow, self.most[lane.item] * choices[lane.origin])
        for choices in sources.values():
            self.at_most(sum(choices.values()), 1)

    def measure_rules(self):
        for name, row in self.measures.items():
            self.amounts["carbon"] += cell(row, "price") * self.amounts[name]
            if row.get("limit") is not None:
                self.at_most(self.program.beyond(name, self.amounts[name], row["limit"]), 0)
