"""From flows that split customers to plans in which each has a single source."""
