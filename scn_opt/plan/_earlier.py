"""Plans from before the opt-in columns, when a column called `mode` or `price` was a mere note."""

from dataclasses import replace

import numpy as np

from scn_opt._arrays import best_of_each, picked
from scn_opt._text import listing
from scn_opt.network import Network, lane_keys, lanes_of, modes_of, schema_of, tables_of
from scn_opt.plan._plan import Plan


def with_modes(network: Network, plan: Plan) -> Plan:
    """The plan with a mode on each flow, if the network has modes and the plan knows of none.

    Without modes, a row of `lanes` that names an item overrides the row that names none, and
    that overrides a lane from coordinates. Each flow gets the mode of the row that wins so. Where
    rows differ only in their mode, none wins, and the flow keeps the blank mode.
    """
    modes, tables = modes_of(network), tables_of(network)
    if len(modes) == 1 or any("mode" in flow for flow in plan.flows):
        return plan
    lanes, sites, items = lanes_of(network), tables["sites"], tables["items"]
    names_item = picked(tables["lanes"]["item"] >= 0, lanes["row"], False)
    precedence = np.where(names_item, 0, np.where(lanes["row"] >= 0, 1, 2))
    route = np.unique(lane_keys((len(sites), len(items)), lanes), return_inverse=True)[1]
    winner = best_of_each(route, precedence, 1)
    rivals = np.bincount(route[precedence == precedence[winner][route]])
    winner = winner[(rivals == 1) & (lanes["mode"][winner] > 0)]

    periods = tables["periods"]["period"].tolist() or [""]
    mode_of = {
        (periods[sites["period"][origin]], sites["site"][origin], sites["site"][end], item): mode
        for origin, end, item, mode in zip(
            lanes["from"][winner],
            lanes["to"][winner],
            items["item"][lanes["item"][winner]],
            (modes[code] for code in lanes["mode"][winner]),
            strict=True,
        )
    }
    flows = [
        flow
        | {"mode": mode_of.get((flow.get("period") or "", flow["from"], flow["to"], flow["item"]))}
        for flow in plan.flows
    ]
    return replace(plan, flows=flows)


def advice_on_notes(network: Network, plan: Plan) -> str:
    """Why a plan of the first release may fail in the very tables that it was made for.

    It is empty for any other plan, and for a network without opt-in columns.
    """
    if not plan.versions or plan.cost_to_serve or plan.marginal_note:
        return ""
    columns = [
        f"{column.name} in {name}"
        for name, table in tables_of(network).items()
        for column in schema_of(network)[name].columns
        if column.opt_in and column.name in table.data and column.name != "period"
    ]
    if not columns:
        return ""
    return (
        f"The release that made this plan read these columns as notes: {listing(columns)}. If one "
        "is a note, put # before its header."
    )
