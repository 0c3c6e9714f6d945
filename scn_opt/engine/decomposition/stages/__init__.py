"""The search for the best design of a network with scenarios or recourse."""

from scn_opt.engine.decomposition.stages._evaluation import evaluate
from scn_opt.engine.decomposition.stages._generation import Master
from scn_opt.engine.decomposition.stages._routing import (
    Scenarios,
    WarmStart,
    flows_for,
    routing_weights,
)

__all__ = ["Master", "Scenarios", "WarmStart", "evaluate", "flows_for", "routing_weights"]
