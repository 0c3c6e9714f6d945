"""With scenarios or recourse, the design is chosen first and holds in every future.

It has no rows of its own: `model.stages` gives the futures' programs the same design columns. An
operation that has a minimum in any scenario needs its switch in all of them.
"""

from scn_opt._arrays import Array
from scn_opt.model._graph import Graph
from scn_opt.model._rule import Rule
from scn_opt.network._scenarios import is_designed


def operations(graph: Graph) -> Array:
    """The providers that have a minimum in some future."""
    designed = is_designed(graph.table("operations"), "min_throughput")
    return graph.of_operations(designed, 0) & graph.usable


RULE = Rule(lambda model: None, lambda graph: graph.staged, decided_operations=operations)
