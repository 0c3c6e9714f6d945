"""The worst that can happen to one design within the budgets, found and proven."""
