"""The plain labels that pages and figures show in place of the names in files and in code."""

LABELS = {
    # Settings.
    "x_em": "personalization factor",
    "gamma_supply": "supply budget",
    "gamma_demand": "demand budget",
    "gamma_outage": "outage budget",
    "omega": "default deviation",
    "detour_factor": "detour factor",
    "tail_level": "tail level",
    # Objectives, and what follows from a plan.
    "lp": "the LP-metric",
    "average_km": "average delivery distance (km)",
    "undelivered": "not delivered",
    "cost_per_unit": "cost per unit",
    "marginal_cost": "marginal cost",
    # Limits.
    "min_throughput": "minimum throughput",
    "min_flow": "minimum flow",
    "min_service": "minimum service",
    "min_recycled": "minimum recycled share",
    # Stress tests and sweeps.
    "cost_mean": "mean realised cost",
    "fill_rate": "fill rate",
    "fill_rate_low": "fill rate, low end of its interval",
    "shortage_chance": "chance of a shortage",
    "shortage_mean": "mean units short",
    "extra_cost": "extra cost",
    "units_short": "units short",
    "short_of": "short of",
    # Studies.
    "std": "standard deviation",
    "igd_plus": "IGD+",
    "p": "p-value",
    "p_holm": "p-value with Holm's correction",
}


def label_of(name: str) -> str:
    """What people are shown for one of our names. Any other, such as a user's own, stays."""
    return LABELS.get(name, name)
