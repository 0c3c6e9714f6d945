"""What losing each site would cost a plan."""

import numpy as np

from scn_opt._arrays import sums
from scn_opt._text import listing
from scn_opt._vocabulary import ROLES
from scn_opt.analysis.stress._draws import scenario_model, shortage_prices
from scn_opt.analysis.stress._rerouting import Rerouting
from scn_opt.network import Network, as_decided, mean_of, tables_of
from scn_opt.plan import Plan, Row

COLUMNS = "site", "role", "extra_cost", "units_short", "short_of"


def one_site_out(network: Network, plan: Plan) -> list[Row]:
    """A row for each open site that can fail, the greatest loss first.

    Demand and supply are as the tables have them, or the scenarios' mean, and the site is out in
    all periods. Both figures are over those with no site out. A shortage that has no price ranks
    above any cost.
    """
    network = mean_of(as_decided(network, plan.options))
    tables = tables_of(network)
    model = scenario_model(network, staged=True)
    sites, demand, capacity = tables["sites"], tables["demand"], tables["operations"]["capacity"]
    router = Rerouting(model, plan, network, free=True)
    unpriced = np.isnan(shortage_prices(network))
    usual_short, usual_cost = router.route(demand["quantity"], capacity)
    opened = {row["site"] for row in plan.open_sites}
    ranked = []
    for name in dict.fromkeys(sites["site"][sites["can_fail"]]):
        if name not in opened:
            continue
        site_rows = np.flatnonzero((sites["site"] == name) & sites["can_fail"])
        short, cost = router.route(demand["quantity"], capacity, site_rows)
        more = np.where(
            np.abs(short - usual_short) > 1e-7 * demand["quantity"], short - usual_short, 0
        )
        items = tables["items"]["item"][
            sums(demand["item"], more, len(tables["items"])) > 1e-7 * np.abs(more).sum()
        ]
        extra = cost - usual_cost if abs(cost - usual_cost) > 1e-9 * abs(usual_cost) else 0.0
        values = (
            name,
            ROLES[sites["role"][site_rows[0]]],
            extra,
            max(float(more.sum()), 0.0),
            listing([*dict.fromkeys(items)], 4) or None,
        )
        ranked.append((float(more[unpriced].sum()), extra, dict(zip(COLUMNS, values, strict=True))))
    return [row for *_, row in sorted(ranked, key=lambda loss: (-round(loss[0], 6), -loss[1]))]
