"""Networks with rules, measures, loops and periods: stored, written out, and drawn at random."""

import itertools
import random
import warnings

from reference import KEYS, optimum

from scn_opt import Network
from support import DATA, rows

CASES = DATA / "cases"
KINDS = {"a": "part", "b": "part", "p": "product", "q": "product", "r": "return"}
# Roughly what moves of each item. Only networks with a loop have the last three.
VOLUME = {"a": 240, "b": 80, "p": 80, "q": 80, "r": 40, "metal": 200, "ore": 250, "scrap": 20}
FEATURES = (
    "depots returns budgets max_sites status capacities operation_costs bought_in spare_parts "
    "site_minimum operation_minimum capacity_use capacity_cost sizes groups modes item_rows "
    "lane_capacity min_flow lane_cost km coordinates max_km single_source min_service prices "
    "measures limits"
)
LOOP_FEATURES = (
    "yields site_yields scrap min_recycled made_parts three_levels weights return_lag holding "
    "starting_stock storage surplus existing opening_cost closing_cost dated_cells dated_status "
    "dated_rows"
)


def network_of(tables, name="network"):
    """The tables as a network, without the warnings that random blanks draw."""
    with warnings.catch_warnings(action="ignore"):
        return Network(**{table: given for table, given in tables.items() if given}, name=name)


def amounts(plan):
    """The four costs, the total and the measures, by name."""
    return plan.objectives | {"total": plan.total, "tail": plan.tail} | plan.measures


def shop(*suppliers, **changes):
    """Tables in which Town wants 100 of tea. A unit costs 1 from North and 2 from South.

    A change is a whole table, or a dict of the cells to fill by the number of their row. Town is
    the last of the sites.
    """
    names = suppliers or ("North", "South")
    tables = {
        "sites": rows("site role", *((name, "supplier") for name in names), ("Town", "customer")),
        "items": rows("item kind", ("tea", "product")),
        "operations": rows("site item", *((name, "tea") for name in names)),
        "lanes": rows("from to transport_cost", *((n, "Town", k) for k, n in enumerate(names, 1))),
        "demand": rows("customer item quantity", ("Town", "tea", 100)),
    }
    for table, change in changes.items():
        if isinstance(change, list) or table == "settings":
            tables[table] = change
            continue
        for number, cells in change.items():
            if number == len(tables[table]):
                tables[table].append({})
            tables[table][number] |= cells
    return tables


def random_tables(seed):
    """A tiny network in which each rule is switched on at random. Some have no feasible plan."""
    return _Draw(seed).tables()


def random_loop_tables(seed, features=""):
    """The same with yields, parts of parts, stock and up to four periods, and these for sure."""
    return _LoopDraw(seed, features).tables()


def feasible_tables(seed, having="sites", draw=random_tables):
    """The first random network with a plan and this table, in a series that the seed decides."""
    series = (draw(f"{seed}-{k}") for k in itertools.count())
    return next(tables for tables in series if tables[having] and optimum(tables) is not None)


class _Draw:
    def __init__(self, seed):
        self.random = random.Random(seed)
        share = self.random.choice([0.15, 0.4, 0.6, 0.9])
        self.on = {feature for feature in FEATURES.split() if self.chance(share)}
        counts = {"supplier": self.random.randint(2, 3), "manufacturer": 2, "customer": 3}
        counts |= {"depot": 2 * ("depots" in self.on), "recycler": 2 * ("returns" in self.on)}
        self.sites = {role: [f"{role}-{k}" for k in range(n)] for role, n in counts.items()}
        self.measured = "measures" in self.on or "limits" in self.on

    def chance(self, share):
        return self.random.random() < share

    def number(self, low, high, share=1.0, feature=None):
        """A number in a share of the cells if the feature is on, and else a blank."""
        filled = (feature is None or feature in self.on) and self.chance(share)
        return round(self.random.uniform(low, high), 3) if filled else None

    def one_of(self, values, feature):
        return self.random.choice(values) if feature in self.on else None

    def measure(self, low, high, share=0.8):
        return self.number(low, high, share * self.measured)

    def tables(self):
        sites = [self.site(role, name) for role, names in self.sites.items() for name in names]
        operations = list(self.operations())
        tables = {
            "sites": sites,
            "items": [self.item(item) for item in KINDS if item != "r" or "returns" in self.on],
            "operations": operations,
            "bom": [
                {"product": product, "part": part, "quantity": quantity}
                for product, part, quantity in [("p", "a", 2), ("q", "a", None), ("q", "b", 1.1)]
            ],
            "lanes": list(self.lanes(operations)),
            "demand": list(self.demand()),
            "sizes": list(self.sizes()),
            "groups": list(self.groups(sites)),
            "measures": self.measures(),
            "settings": self.settings(),
        }
        return {name: without_blank_columns(table) for name, table in tables.items()}

    def site(self, role, name):
        row = {"site": name, "role": role}
        row["latitude"] = self.number(45, 50, 1, "coordinates")
        row["longitude"] = self.number(5, 12, 1, "coordinates")
        if role == "customer":
            row["single_source"] = self.one_of(["yes", "by item", "no", None], "single_source")
            return row | {"max_km": self.number(350, 700, 0.6, "max_km")}
        load = {"supplier": 320, "recycler": 40}.get(role, 160)
        other = None if name.endswith("0") else "closed"
        return row | {
            "fixed_cost": self.number(0, 300, 0.8),
            "capacity": self.number(0.6 * load, 1.6 * load, 0.5, "capacities"),
            "status": self.one_of([None, None, None, "open", "open", other], "status"),
            "min_throughput": self.number(0.1 * load, 0.55 * load, 0.4, "site_minimum"),
            "capacity_cost": self.number(0.1, 3, 0.5, "capacity_cost"),
            "group": self.one_of([None, "north", "south"], "groups"),
            "co2": self.measure(0, 80),
            "jobs": self.measure(5, 50, 1),
        }

    def item(self, item):
        rated = bool({"km", "coordinates"} & self.on)
        return {
            "item": item,
            "kind": KINDS[item],
            "personalized": self.random.choice(["yes", "no"]),
            "max_sites": self.one_of([None, None, 1, 2], "max_sites"),
            "transport_per_km": self.number(0.002, 0.015, 0.7 * rated),
            "carbon_per_km": self.number(0, 0.004, 0.5 * rated),
            "co2_per_km": self.measure(0, 0.004, 0.7 * rated),
        }

    def operations(self):
        handles = {"supplier": "ab", "manufacturer": "pq", "depot": "pqa", "recycler": "r"}
        for role, items in handles.items():
            for site in self.sites[role]:
                bought_in = "p" * (site == "supplier-1" and "bought_in" in self.on)
                for item in items + bought_in:
                    if site.endswith("0") or self.chance(0.9):
                        yield self.operation(role, site, item)

    def operation(self, role, site, item):
        volume, pooled = VOLUME[item], role == "supplier" and "budgets" in self.on
        limited = 0.9 if pooled else 0.4 * ("capacities" in self.on)
        capacity = self.number(0.7 * volume, 2 * volume, limited)
        return {
            "site": site,
            "item": item,
            "processing_cost": self.number(0, 5, 0.9),
            "operating_cost": self.number(0, 3, 0.5, "operation_costs"),
            "fixed_cost": self.number(0, 80, 0.5, "operation_costs"),
            "capacity": capacity,
            "deviation": self.number(0, 0.3 * volume, 0.3 * bool(pooled and capacity)),
            "capacity_use": self.one_of([None, 0, 0.4, 0.7, 1.3, 1.8], "capacity_use"),
            "min_throughput": self.number(0.1 * volume, 0.65 * volume, 0.35, "operation_minimum"),
            "co2": self.measure(0, 2),
            "jobs": self.measure(0, 0.2, 0.2),
        }

    def demand(self):
        for customer in self.sites["customer"]:
            spare = "a" * (customer == "customer-0" and "spare_parts" in self.on)
            for item in "pq" + spare:
                returned = "returns" in self.on and item != "a" and self.chance(0.8)
                service = self.one_of([None, None, 0, 0.3, 0.8, 1], "min_service")
                yield {
                    "customer": customer,
                    "item": item,
                    "quantity": self.number(10, 45),
                    "deviation": self.number(0, 9, 0.3, "budgets"),
                    "return_item": "r" if returned else None,
                    "return_rate": self.number(0.1, 0.5, returned),
                    "min_service": service,
                    "shortage_cost": self.number(5, 45, 0.8, "min_service"),
                    "price": self.number(5, 30, 0.7, "prices"),
                }

    def lanes(self, operations):
        sites = self.sites
        joined = [
            *itertools.product(sites["supplier"], sites["manufacturer"] + sites["depot"]),
            *itertools.product(sites["manufacturer"], sites["depot"] + sites["customer"]),
            *itertools.product(sites["depot"], sites["manufacturer"] + sites["customer"]),
            *itertools.combinations(sites["depot"], 2),
            *itertools.product(sites["customer"], sites["recycler"]),
            *itertools.product(sites["recycler"], sites["supplier"]),
            *itertools.product(sites["supplier"][:2], sites["customer"]),
        ]
        for origin, end in joined:
            sent = [row["item"] for row in operations if row["site"] == origin]
            sent = sent or ["r" if "returns" in self.on else "a"]
            volume = 25 if end in sites["customer"] else VOLUME[sent[0]] / 2
            backbone = origin.endswith("0") or origin in sites["customer"]
            for mode in None, "rail":
                if mode and not ("modes" in self.on and self.chance(0.35)):
                    continue
                lane = {"from": origin, "to": end, "mode": mode}
                if (backbone and not mode) or self.chance(0.8):
                    yield lane | self.lane(volume, 0.4 if mode else 1)
                if "item_rows" in self.on and self.chance(0.35):
                    yield lane | {"item": self.random.choice(sent)} | self.lane(volume, 0.6)

    def lane(self, volume, cheap):
        km = self.number(50, 700, 0.7 * bool({"km", "max_km"} & self.on))
        priced = 0.5 if km and "km" in self.on else 1
        return {
            "km": km,
            "transport_cost": self.number(0, 6 * cheap, priced),
            "carbon_cost": self.number(0, 2, 0.8 * priced),
            "capacity": self.number(0.5 * volume, 2.5 * volume, 0.35, "lane_capacity"),
            "min_flow": self.number(0.1 * volume, 1.4 * volume, 0.3, "min_flow"),
            "fixed_cost": self.number(5, 90, 0.3, "lane_cost"),
            "co2": self.measure(0, 2 * cheap, priced),
            "jobs": self.measure(0, 0.1, 0.05),
        }

    def sizes(self):
        loads = {"supplier": 320, "manufacturer": 160, "depot": 160, "recycler": 40}
        for role, load in loads.items():
            for site in self.sites[role]:
                if "sizes" in self.on and self.chance(0.5):
                    for size in self.random.sample([1, 2, 3], self.random.randint(1, 3)):
                        yield {
                            "site": site,
                            "size": "S" * size,
                            "capacity": self.number(0.4 * size * load, 0.6 * size * load),
                            "fixed_cost": self.number(20 * size, 90 * size, 0.9),
                        }

    def groups(self, sites):
        for group in "supplier", "manufacturer", "depot", "recycler", "north", "south":
            count = sum(group in (row["role"], row.get("group")) for row in sites)
            if count and "groups" in self.on and self.chance(0.4):
                least, most = sorted(self.random.randint(1, count) for _ in range(2))
                ends = self.random.choice([(least, None), (None, most), (least, most)])
                yield {"group": group, "min_open": ends[0], "max_open": ends[1]}

    def measures(self):
        co2 = {"measure": "co2", "unit": "t", "price": self.number(0.1, 1.5, 0.6)}
        jobs = {"measure": "jobs", "better": "higher", "price": self.number(0.1, 1, 0.2)}
        co2["limit"] = self.number(700, 1500, 0.6, "limits")
        jobs["limit"] = self.number(60, 170, 0.6, "limits")
        return [co2, jobs] * self.measured

    def settings(self):
        return {
            "x_em": self.number(0.5, 1.5, 0.7),
            "detour_factor": self.number(1, 1.4, 0.7, "coordinates"),
            "omega": self.number(0.05, 0.3, 1, "budgets"),
            "gamma_supply": self.number(0, 2.5, 0.9, "budgets"),
            "gamma_demand": self.number(0, 3, 0.9, "budgets"),
        }


class _LoopDraw(_Draw):
    """With `surplus`, demand is far below the minimums, which only stock can then help to meet."""

    def __init__(self, seed, features):
        self.random = random.Random(seed)
        share = self.random.choice([0.1, 0.25, 0.5])
        self.on = {feature for feature in FEATURES.split() if self.chance(share)}
        share = self.random.choice([0.3, 0.5, 0.8])
        self.on |= {feature for feature in LOOP_FEATURES.split() if self.chance(share)}
        self.on.update(features.split())
        if {"yields", "site_yields"} & self.on:
            self.on.add("returns")
        if "surplus" in self.on:
            minimums = ["site_minimum", "operation_minimum", "min_flow", "measures"]
            self.on |= {"holding", *self.random.sample(minimums, 2)}
        counts = {"supplier": 2, "manufacturer": self.random.randint(1, 2), "customer": 2}
        counts["depot"] = self.random.choice([0, 1, 1 + ("depots" in self.on)])
        counts["recycler"] = self.random.randint(1, 2) * ("returns" in self.on)
        self.sites = {role: [f"{role}-{k}" for k in range(n)] for role, n in counts.items()}
        self.measured = "measures" in self.on or "limits" in self.on
        self.periods = [f"year-{k}" for k in range(self.random.choice([0, 1, 2, 2, 3, 3, 4]))]
        made = (
            ["metal", "ore"] if "three_levels" in self.on else ["metal"] * ("made_parts" in self.on)
        )
        self.chain = ["a", *made]  # each is made of the next
        self.scrap = ["scrap"] * ({"scrap", "returns"} <= self.on)
        self.recovered = list(self.yields())
        self.lenient = self.chance(0.4)  # so that more have a plan

    def tables(self):
        tables = super().tables()
        tables["items"] += [{"item": item, "kind": "part"} for item in self.chain[1:]]
        tables["items"] += [{"item": item, "kind": "return"} for item in self.scrap]
        for row in tables["items"]:
            if any(row["item"] == recovery["part"] for recovery in self.recovered):
                row["min_recycled"] = self.number(0.01, 0.25, 0.7, "min_recycled")
        if any(row.get("jobs") for row in tables["operations"] + tables["lanes"]):
            self.bound_stock(tables)
        tables["bom"] += [
            {"product": product, "part": part, "quantity": self.number(0.5, 1.5)}
            for product, part in itertools.pairwise(self.chain)
        ]
        tables["yields"] = self.recovered
        tables["periods"] = [
            {"period": name, "weight": self.one_of([None, 0, 0.5, 0.9, 0.9, 2.5], "weights")}
            for name in self.periods
        ]
        for name in KEYS if self.periods else ():
            tables[name] = [dated for row in tables[name] for dated in self.dated(name, row)]
        return {name: without_blank_columns(table) for name, table in tables.items()}

    def bound_stock(self, tables):
        """Or jobs could be had without end."""
        sites = {row["site"]: row for row in tables["sites"]}
        for row in tables["operations"]:
            site = sites[row["site"]]
            bounds = row.get("capacity"), site.get("storage")
            if row.get("holding_cost") is not None and bounds == (None, None):
                bounded, column = self.random.choice([(row, "capacity"), (site, "storage")])
                bounded[column] = self.number(VOLUME[row["item"]], 4 * VOLUME[row["item"]])

    def yields(self):
        named = self.sites["recycler"] * ("site_yields" in self.on)
        returns = ["r", *self.scrap * self.chance(0.5)]
        for site in [None] * ("yields" in self.on) + named:
            for item, part in itertools.product(returns, [*self.chain, "b"]):
                if self.chance(0.4 if site else 0.6):
                    quantity = self.number(0.3, 4, 0.95) or 0
                    yield {"return_item": item, "part": part, "site": site, "quantity": quantity}

    def site(self, role, name):
        row = super().site(role, name)
        if role == "customer":
            return row
        return row | {
            "existing": self.one_of([None, "no", "yes"], "existing"),
            "opening_cost": self.number(0, 500, 0.7, "opening_cost"),
            "closing_cost": self.number(0, 400, 0.7, "closing_cost"),
            "storage": self.number(0, 250, 0.8, "storage"),
        }

    def operations(self):
        yield from super().operations()
        more = {
            "supplier": self.chain[1:],
            "manufacturer": self.chain[:-1],
            "depot": self.chain[1:],
            "recycler": self.scrap,
        }
        for role, items in more.items():
            for site, item in itertools.product(self.sites[role], items):
                if site.endswith("0") or self.chance(0.7):
                    yield self.operation(role, site, item)

    def operation(self, role, site, item):
        row = super().operation(role, site, item)
        if role == "supplier" and item in self.chain[:-1]:  # or making it would never pay
            row["processing_cost"] = self.number(4, 25)
        if any(r["return_item"] == item and r["site"] in (None, site) for r in self.recovered):
            return row
        holding_cost = self.one_of([None, 0, 0.05, 0.3, 0.3, 1.5], "holding")
        most = 0.04 if holding_cost is None else self.random.choice([0.1, 0.5, 3])
        stock = self.number(0, most * VOLUME[item], 0.2, "starting_stock")
        return row | {"holding_cost": holding_cost, "stock": stock}

    def demand(self):
        for row in super().demand():
            if "surplus" in self.on:
                row["quantity"] = self.number(0.5, 8)
            if self.lenient:
                row |= {"min_service": 0, "shortage_cost": self.number(30, 400)}
            if row["return_item"]:
                row["return_item"] = self.random.choice(["r", "r", *self.scrap])
                lags = [None, 0, 1, 1, 2] if self.periods else [None]
                row["return_lag"] = self.one_of(lags, "return_lag")
            yield row

    def lanes(self, operations):
        yield from super().lanes(operations)
        sites = self.sites
        takers = sites["manufacturer"] + sites["depot"] + sites["customer"][:1]
        for origin, end in [
            *itertools.product(sites["recycler"] * bool(self.recovered), takers),
            *itertools.permutations(sites["manufacturer"] * (len(self.chain) > 1), 2),
        ]:
            if end == "manufacturer-0" or self.chance(0.7):
                yield {"from": origin, "to": end} | self.lane(40, 0.5)

    def sizes(self):
        for row in super().sizes():
            size = len(row["size"])
            yield row | {"opening_cost": self.number(0, 150 * size, 0.8, "opening_cost")}

    def measures(self):
        rows = super().measures()
        for row, (low, high) in zip(rows, [(500, 2000), (30, 130)], strict=False):
            row["limit"] = self.number(low, high, 0.6, "limits")
        return rows

    def dated(self, table, row):
        """The row for all periods and those that change it, or else rows for only some periods."""
        may_lapse = table in ("operations", "lanes", "demand") and "dated_rows" in self.on
        is_backbone = all(row[end].endswith("0") for end in ("site", "from", "to") if end in row)
        if may_lapse and self.chance(0.3 if table == "demand" else 0.03 if is_backbone else 0.12):
            periods = self.random.sample(self.periods, self.random.randint(1, len(self.periods)))
            for period in periods:
                later = {} if period == self.periods[0] else {"stock": None}
                yield row | self.changes(table, row) | later | {"period": period}
            return
        if row.get("min_recycled") and self.chance(0.8):  # it begins once returns can have come
            start = self.random.randrange(len(self.periods) // 2, len(self.periods))
            yield row | {"min_recycled": None}
            share = {"item": row["item"], "min_recycled": row["min_recycled"]}
            yield from (share | {"period": period} for period in self.periods[start:])
            return
        yield row
        for period in self.periods:
            if changes := self.changes(table, row):
                yield {key: row.get(key) for key in KEYS[table]} | changes | {"period": period}

    def changes(self, table, row):
        """Some cells for one period."""
        fixed = "latitude", "longitude", "capacity_cost", "stock", "deviation", "holding_cost"
        share = 0.15 * ("dated_cells" in self.on)
        cells = {
            column: round(value * self.random.choice([0.3, 0.7, 1.4, 2]), 3)
            for column, value in row.items()
            if isinstance(value, float) and column not in fixed
            if self.chance(0.7 if column in ("quantity", "min_recycled") else share)
        }
        for column in {"return_rate", "min_service", "min_recycled"} & set(cells):
            cells[column] = min(cells[column], 1)
        if cells.get("capacity", 1e9) < (row.get("deviation") or 0):
            del cells["capacity"]
        if row.get("holding_cost") is not None and self.chance(share):
            cells["holding_cost"] = self.number(0, 3)
        if row.get("return_item") and "return_lag" in self.on and self.chance(share):
            cells["return_lag"] = self.random.randint(0, 2)
        if table == "sites" and row["role"] != "customer" and self.chance(0.25):
            other = "candidate" if row["site"].endswith("0") else "closed"
            cells["status"] = self.one_of(["open", "open", other], "dated_status")
        return {column: value for column, value in cells.items() if value is not None}


def without_blank_columns(table):
    if isinstance(table, dict):
        return {name: value for name, value in table.items() if value is not None}
    filled = {name: None for row in table for name, value in row.items() if value is not None}
    return [{name: row.get(name) for name in filled} for row in table]
