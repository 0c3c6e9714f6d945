"""Files and sheets that are named after a column of `lanes`, such as `km`."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from scn_opt.io import RawTable, Table, keyword, meaning

_USUAL_MEASURE = "co2"  # which is looked for in any case, to say that it needs its row


def matrices_among(
    schema: Mapping[str, Table], raws: Mapping[str, RawTable], names: Collection[str]
) -> dict[str, Table]:
    """The given files or sheets that may be a matrix of lanes.

    An alias such as `Freight` counts only where the network would otherwise have no lanes.
    """
    listed = raws["measures"].columns if "measures" in raws else ()
    measures = {_USUAL_MEASURE, *(keyword(cell) for column in listed for cell in column)}
    headers = raws["items"].header if "items" in raws else ()
    meanings = (meaning(schema["items"], keyword(label)) for label in headers)
    ours = (found.column for found in meanings if found and not found.column.plugin)
    has_lanes = "lanes" in raws or any(column.name.endswith("_per_km") for column in ours)

    def may_be(name: str) -> bool:
        found = meaning(schema["lanes"], name)
        return bool(found and found.column.numeric and not (found.by_alias and has_lanes))

    return {
        name: replace(schema["lanes"], name=name)
        for name in names
        if may_be(name) or (name and name in measures)
    }


def beside_lanes(schema: Mapping[str, Table], raws: Mapping[str, RawTable]) -> dict[str, RawTable]:
    """The network's tables, with those matrices attached to `lanes`."""
    tables = {name: raw for name, raw in raws.items() if name in schema}
    if beside := {name: raw for name, raw in raws.items() if name not in schema}:
        tables["lanes"] = replace(raws.get("lanes", RawTable("lanes", [], [], [])), beside=beside)
    return tables
