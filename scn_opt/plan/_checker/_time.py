"""Steps between periods. Each period has its own rows of `sites` and `items`, in the same order."""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network import Columns, TimeAxis

Tables = Mapping[str, Columns]


def weights_of(tables: Tables) -> Array:
    """Each period's weight. A network without periods has one, of weight 1."""
    return tables["periods"]["weight"] if len(tables["periods"]) else np.ones(1)


def _axis(tables: Tables, table: str) -> TimeAxis:
    return TimeAxis(len(weights_of(tables)), len(tables[table]))


def by_period(tables: Tables, values: Array) -> Array:
    """Values along `sites`, as a row for each period."""
    return _axis(tables, "sites").by_period(values)


def highest_of_periods(tables: Tables, values: Array) -> Array:
    """Along `sites`, each site's highest value in any period."""
    return _axis(tables, "sites").in_every_period(by_period(tables, values).max(axis=0))


def one_period_earlier(tables: Tables, values: Array, at_first: Array) -> Array:
    """Along `sites`, the value of the period before. In the first, it is that of `at_first`."""
    first, rest = by_period(tables, at_first)[:1], by_period(tables, values)[:-1]
    return np.concatenate([first, rest]).ravel()


def later(tables: Tables, table: str, rows: Array, lag: Array | int) -> Array:
    """The same sites or items `lag` periods on, or -1 if that is past the last."""
    axis = _axis(tables, table)
    return axis.later(rows, np.minimum(lag, axis.n_periods).astype(int))
