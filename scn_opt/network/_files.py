"""Networks as folders, workbooks and built-in names."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import (
    PathLike,
    atomic_file,
    atomic_folder,
    check_folder,
    check_writable,
    is_workbook,
    keyword,
    write_csv,
    write_workbook,
)
from scn_opt.network._network import Network, network_from
from scn_opt.network._views import schema_of, sheets_of
from scn_opt.network.generators._paper import paper_network
from scn_opt.network.reading._source import from_files
from scn_opt.network.tables._additions import additions_of, listed_plugins, schema_with
from scn_opt.network.tables._own_headers import with_headers
from scn_opt.plugins import Plugin

BUILT_IN = {
    f"paper-{scale}{suffix}": (scale, not suffix) for suffix in ("", "-free") for scale in (1, 2, 3)
}


def read_network(
    source: PathLike,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    plugins: Iterable[Plugin] = (),
) -> Network:
    """Read and check a network.

    Args:
        source: A folder with a CSV or .xlsx file for each table, an .xlsx workbook, or a built-in
            name: `paper-1` to `paper-3`, or `paper-1-free` and so on, without the one-site rule.
        decimal: "." or ",": the decimal mark in text such as `1,200`, where a table does not
            show it.
        encoding: The encoding of files that are not Unicode. Without it, GBK and Windows-1252
            are told apart by their looks, with a warning.
        columns: Your own headers for columns, as in `{"lanes.transport_cost": "Haulier quote"}`.
        plugins: Your own rules, objectives and constraints, as in `[PlantShare()]`.
    """
    path, typed = Path(source), os.fspath(source)
    plugins = listed_plugins(plugins)
    schema = schema_with(additions_of(plugins))
    with_headers(schema, columns, measures_known=False)  # its errors come first
    if not os.path.isdir(path):
        if typed.lower() in BUILT_IN:
            if columns:
                raise InputError(f"{typed} is built in, so it has no headers for --column to name.")
            scale, one_site = BUILT_IN[typed.lower()]
            return paper_network(scale, one_site=one_site).with_plugins(plugins)
        _require_workbook(path, typed)
    name = path.resolve().name if path.is_dir() else path.stem
    return network_from(from_files(path, schema, encoding, decimal, columns), name, plugins)


def _require_workbook(path: Path, typed: str) -> None:
    if not os.path.exists(path):
        hint = did_you_mean(typed, BUILT_IN) if typed.lower().startswith("paper") else ""
        raise InputError(f"{typed}: there is no such folder, workbook or built-in network. {hint}")
    if not is_workbook(path):
        raise InputError(
            f"{typed} is not a network. Give a folder of CSV files or an .xlsx workbook. "
            "A benchmark file needs scn-opt convert with --format first."
        )


def write_network(network: Network, target: PathLike) -> None:
    """Write a network to a folder, or to a workbook if the name ends in .xlsx.

    Tables that exist are never overwritten.
    """
    path = Path(target)
    sheets, schema = sheets_of(network), schema_of(network)
    if path.suffix.lower() == ".xlsx":
        check_writable(path.parent)
        if os.path.lexists(path):
            raise InputError(f"{path} exists, and is not overwritten. Choose another name.")
        with atomic_file(path) as scratch:
            write_workbook(scratch, sheets, schema)
        return
    if path.suffix.lower() in (".xls", ".xlsm", ".ods", ".csv"):
        raise InputError(f"{path}: a network is written as a folder or as an .xlsx workbook.")
    present = [file.name for file in path.glob("*.*") if keyword(file.stem) in schema]
    check_folder(path, None, [name for name in present if not is_workbook(Path(name))])
    with atomic_folder(path, None) as folder:
        for name, columns in sheets.items():
            write_csv(folder / f"{name}.csv", columns)
