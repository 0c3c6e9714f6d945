"""From a solution to a plan: its rows, cost lines and costs to serve."""
