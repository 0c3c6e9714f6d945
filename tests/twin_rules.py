"""Rules that force and reward flow, each written twice: as a plug-in, and for the reference."""

import random

import numpy as np
from reference import ZERO, Reference, cell

from scn_opt.extend import Rule


class Twin(Rule):
    """`size` is about as much as a customer takes."""

    objective = "total"

    def __init__(self, size):
        self.size = size

    def in_period(self, period, program):
        """Add the rule to one period of the reference, and return its cost there."""
        raise NotImplementedError

    def in_all_periods(self, program):
        pass


def handled(period, site):
    return sum((amount for key, amount in period.throughput.items() if key[0] == site), ZERO)


def handlers(period, *roles):
    sites = dict.fromkeys(site for site, _ in period.operations)
    return [site for site in sites if not roles or period.role(site) in roles]


class SupplierShare(Twin):
    def add(self, model):
        sent = model.throughput.where(role="supplier").sum(by="site")
        if len(sent) > len(sent.sum()):
            model.require(sent <= 0.7 * sent.sum(), "share")

    def in_period(self, period, program):
        sent = [handled(period, site) for site in handlers(period, "supplier")]
        count = sum(len(handlers(other, "supplier")) for other in program.periods)
        for one in sent if count > len(program.periods) else ():
            period.at_most(one, 0.7 * sum(sent))
        return 0


class StockFloor(Twin):
    def add(self, model):
        if not np.isnan(model.stock.column("holding_cost").values).all():
            model.require(model.stock.sum() >= 5 * self.size, "floor")

    def in_period(self, period, program):
        rows = (row for one in program.periods for row in one.operations.values())
        if any(row.get("holding_cost") is not None for row in rows):
            period.at_most(5 * self.size, sum(period.stock.values(), ZERO))
        return 0


class StockCover(Twin):
    def add(self, model):
        kept = model.stock.where(model.stock.column("holding_cost") >= 0, kind=["part", "product"])
        model.require(kept >= 0.15 * model.throughput, "cover")

    def in_period(self, period, program):
        for key, row in period.operations.items():
            if row.get("holding_cost") is not None and period.items[key[1]]["kind"] != "return":
                period.at_most(0.15 * period.throughput[key], period.stock.get(key, 0))
        return 0


class Subsidies(Twin):
    """They can make the total negative."""

    def add(self, model):
        model.cost(-40 * model.delivered, "sales aid", under="transport")
        model.cost(-0.3 * model.throughput.where(role="manufacturer"), "production aid")
        model.cost(-2 * self.size * model.open.where(role="depot") + 7, "regional aid")

    def in_period(self, period, program):
        flows = (flow for lane, flow in period.flows.items() if period.role(lane.end) == "customer")
        made = (handled(period, site) for site in handlers(period, "manufacturer"))
        depots = (one for site, one in period.open.items() if period.role(site) == "depot")
        aid = sum((7 - 2 * self.size * is_open for is_open in depots), ZERO)
        return aid - 40 * sum(flows, ZERO) - 0.3 * sum(made, ZERO)


class UncertainHandling(Twin):
    def add(self, model):
        threshold = model.variable("threshold")
        excess = model.variable("excess", like=model.throughput)
        model.require(threshold + excess >= 2.5 * model.throughput, "protection")
        model.cost(1.5 * threshold + excess.sum(), "protection")

    def in_period(self, period, program):
        threshold = period.variable()
        cost = 1.5 * threshold
        for throughput in period.throughput.values():
            excess = period.variable()
            period.at_most(2.5 * throughput, threshold + excess)
            cost += excess
        return cost


class SecondShift(Twin):
    def add(self, model):
        load = model.throughput.sum(by="site")
        shift = model.variable("shift", like=load, binary=True, design=True)
        model.require(load <= self.size + 50 * self.size * shift, "one shift")
        model.cost(3 * self.size * shift, "shifts")

    def in_period(self, period, program):
        cost = ZERO
        for site in handlers(period):
            shift = period.switch("shift", site)
            period.at_most(handled(period, site), self.size + 50 * self.size * shift)
            cost += 3 * self.size * shift
        return cost


class Target(Twin):
    def add(self, model):
        load = model.throughput.where(role="supplier").sum(by="site")
        over, under = model.variable("over", like=load), model.variable("under", like=load)
        model.require(load - over + under == 2 * self.size, "target")
        model.cost(over + 4 * under, "off target")

    def in_period(self, period, program):
        cost = ZERO
        for site in handlers(period, "supplier"):
            over, under = period.variable(), period.variable()
            period.equal(handled(period, site) - over + under, 2 * self.size)
            cost += over + 4 * under
        return cost


class Reservation(Twin):
    """What is reserved is paid for ahead, and earns a rebate where it is used."""

    def add(self, model):
        load = model.throughput.sum(by="site")
        reserved = model.variable("reserved", like=load, upper=3 * self.size, design=True)
        used = model.variable("used", like=load)
        model.require(used <= load, "used")
        model.require(used <= reserved, "reserved")
        model.cost(reserved - 1.8 * used, "reservations")

    def in_period(self, period, program):
        cost = ZERO
        for site in handlers(period):
            reserved, used = period.switch("reserved", site, whole=False), period.variable()
            period.at_most(reserved, 3 * self.size)
            period.at_most(used, handled(period, site))
            period.at_most(used, reserved)
            cost += reserved - 1.8 * used
        return cost


class Minimum(Twin):
    def add(self, model):
        load = model.throughput.where(role=["supplier", "depot"]).sum(by="site")
        model.require(load >= 0.4 * self.size * model.open, "minimum")

    def in_period(self, period, program):
        for site in period.open:
            if period.role(site) in ("supplier", "depot") and site not in period.tables["out"]:
                period.at_most(0.4 * self.size * period.open[site], handled(period, site))
        return 0


class Visits(Twin):
    """A measure with a constant, as the objective, under a budget over all periods."""

    objective = "visits"

    def add(self, model):
        load = model.throughput.where(role="depot").sum()
        model.measure("visits", 0.1 * load + model.open.sum() - 20)
        model.require(load.sum(over="period") <= 6 * self.size, "budget")

    def in_period(self, period, program):
        return 0

    def in_all_periods(self, program):
        periods = program.periods
        load = sum((handled(one, s) for one in periods for s in handlers(one, "depot")), ZERO)
        program.at_most(load, 6 * self.size)
        opened = sum(is_open for one in periods for is_open in one.open.values())
        program.amounts["visits"] = 0.1 * load + opened - 20 * len(periods)


TWINS = Twin.__subclasses__()


def twin_for(tables, seed, kind=None):
    """A rule of a size that suits these tables."""
    size = float(np.mean([row["quantity"] for row in tables["demand"] if row.get("quantity")]))
    return (kind or random.Random(seed).choice(TWINS))(size)


def reference_with(twin, tables):
    """The class of the reference that keeps this rule too."""

    class WithTwin(Reference):
        def __init__(self, own, share_of_surplus=1, beside=None):
            super().__init__(own, share_of_surplus, beside)
            for row, period in zip(tables.get("periods") or [{}], self.periods, strict=True):
                self.amounts["total"] += cell(row, "weight", 1) * twin.in_period(period, self)
            twin.in_all_periods(self)

    return WithTwin
