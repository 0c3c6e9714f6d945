"""An objective that is not linear: the delay at busy sites."""

from scn_opt.extend import Objective


def congestion(plans):
    """Σ throughput² / capacity: each unit waits in proportion to how full its site is."""
    handled = plans.throughput.sum(by="site")
    handled = handled.where(handled.column("capacity") > 0)
    return (handled.values**2 / handled.column("capacity").values).sum(axis=1)


PLUGINS = [Objective("congestion", congestion)]
