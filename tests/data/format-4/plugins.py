from scn_opt.extend import Column, Constraint, Objective, Rule, Table


class Overtime(Rule):
    columns = (Column("sites", "overtime_cost"),)

    def add(self, model):
        sent = model.flow.sum(by="source")
        extra = model.variable("overtime", like=sent)
        permit = model.variable("night permit", like=sent, binary=True, design=True)
        model.require(extra >= sent - 0.8 * sent.column("capacity"), "overtime")
        model.require(extra <= 1000 * permit, "permit")
        model.cost(extra.column("overtime_cost") * extra + 10 * permit, "overtime")
        model.measure("overtime_units", extra)


class Contracts(Rule):
    tables = (Table("contracts", ["from", "to"]),)
    columns = (Column("contracts", "committed"),)

    def add(self, model):
        moved = model.flow.sum(by=["source", "target"])
        model.require(moved >= model.table("contracts").column("committed"), "contract")
        model.cost(-50, "rebate", under="transport")


PLUGINS = [
    Overtime(),
    Contracts(),
    Objective("peak", lambda plans: plans.throughput.sum(by="site").values.max(axis=1)),
    Constraint("few sites", lambda plans: plans.open.sum().values - 2),
]
