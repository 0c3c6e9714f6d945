"""A linear rule with a column: no plant makes more than its share of all that is made."""

from scn_opt.extend import Column, Rule


class PlantShare(Rule):
    """For each plant: what it makes <= max_share × what all plants make."""

    columns = (Column("sites", "max_share", 1, "The most of all output that it makes", high=1),)

    def add(self, model):
        """Write the rule for one period and one future. It then holds in each."""
        made = model.throughput.where(role="manufacturer").sum(by="site")
        model.require(made <= made.column("max_share") * made.sum(), "plant share")


PLUGINS = [PlantShare()]
