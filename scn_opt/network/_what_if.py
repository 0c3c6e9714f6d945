"""A network in which some sites are kept open or closed, whatever its tables say."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._errors import InputError, did_you_mean
from scn_opt._text import listing
from scn_opt._vocabulary import CLOSED, CUSTOMER, OPEN
from scn_opt.io import text
from scn_opt.network._network import Network, require_network
from scn_opt.network._views import tables_of
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._names import Names

Sites = str | Iterable[str] | None  # one name, or several
_STATUS = {"open": OPEN, "close": CLOSED}


def what_if(network: Network, open: Sites, close: Sites) -> Network:
    """The network with these sites' status decided, in every period and scenario."""
    sites = tables_of(require_network(network))["sites"]
    names, decided = Names(sites["site"]), dict[str, list[str]]()
    facilities = sites["site"][sites["role"] != CUSTOMER]
    for verb, given in ("open", open), ("close", close):
        for typed in _listed(given):
            if len(found := names.matches(typed)) != 1:
                hint = did_you_mean(typed, facilities)
                raise InputError(f"Cannot {verb} {typed!r}: there is no such site. {hint}")
            if found[0] not in facilities:
                raise InputError(f"Cannot {verb} {typed!r}: customers are neither open nor closed.")
            decided[verb] = list(dict.fromkeys([*decided.get(verb, ()), found[0]]))
    if both := [name for name in decided.get("open", ()) if name in decided.get("close", ())]:
        raise InputError(f"Cannot both open and close {listing(both)}.")
    return as_decided(network, decided)


def _listed(given: Sites) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [*map(text, given)]
    return [] if given is None else [text(given)]


def as_decided(network: Network, options: Mapping[str, Any]) -> Network:
    """The network under the `open` and `close` that a plan's options record."""
    decided = {verb: list(options[verb]) for verb in _STATUS if options.get(verb)}
    if not decided or decided == require_network(network)._decided:
        return network

    def changed(tables: dict[str, Columns]) -> dict[str, Columns]:
        sites = tables["sites"]
        status, empty = sites["status"].copy(), dict(sites.empty)
        for verb, names in decided.items():
            rows = np.isin(sites["site"], np.array(names, object))
            status[rows] = _STATUS[verb]
            empty |= {"status": empty["status"] & ~rows} if empty else {}
        return tables | {"sites": replace(sites, data=sites.data | {"status": status}, empty=empty)}

    other = copy.copy(network)
    other._typed, other._tables = changed(network._typed), changed(network._tables)
    other._futures = [replace(future, tables=changed(future.tables)) for future in network._futures]
    if "sites" in network._originals:
        other._originals = changed(dict(network._originals))
    other._decided, other._source = decided, None  # which has the earlier statuses
    return other


def decided_in(network: Network) -> dict[str, list[str]]:
    """What a plan for this network records of it, among its options."""
    return dict(network._decided)


def decided_words(options: Mapping[str, Any]) -> str:
    """The words `A kept open and B closed`, or none."""
    words = ("open", "kept open"), ("close", "kept closed")
    return " and ".join(
        f"{listing(options[verb])} {how}" for verb, how in words if options.get(verb)
    )
