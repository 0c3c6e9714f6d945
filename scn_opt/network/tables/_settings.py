"""The settings: their values from a table or from arguments, and which of them go together."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._checks import number
from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import FLAGS, RawTable, keyword
from scn_opt.network.cells._columns import BAD, Columns
from scn_opt.network.cells._findings import Findings
from scn_opt.network.cells._numbers import in_range
from scn_opt.network.tables._schema import SETTINGS


class Settings(dict[str, float]):
    """Values by name. An opt-in setting is listed only if it was given, but always has a value."""

    def __missing__(self, name: str) -> float:
        return float(SETTINGS[name].default)


def with_flags_as_numbers(raw: RawTable) -> RawTable:
    """The table with 1 and 0 for the yes and no of a setting that takes them."""
    flags = {name for name, setting in SETTINGS.items() if setting.kind == "flag"}
    columns = [list(column) for column in raw.columns]
    for row in range(len(raw.rows)):
        if any(keyword(column[row]) in flags for column in columns):
            for column in columns:
                if (word := keyword(column[row])) in FLAGS:
                    column[row] = int(FLAGS[word])
    return replace(raw, columns=columns)


def read_settings(table: Columns, tables: Mapping[str, Columns], findings: Findings) -> Settings:
    """The table's settings, over the defaults."""
    settings = Settings(
        {name: setting.default for name, setting in SETTINGS.items() if not setting.opt_in}
    )
    places = {}
    for row, (code, value) in enumerate(zip(table["setting"], table["value"], strict=True)):
        if code != BAD and table.complete:
            name = list(SETTINGS)[code]
            try:
                if SETTINGS[name].kind == "flag" and value not in (0, 1):
                    raise ValueError("is neither yes nor no. Give one of them.")
                settings[name], places[name] = in_range(SETTINGS[name], float(value)), row
            except ValueError as error:
                findings.add(table.where(row, "value") + f": {value:g} for {name} {error}")
    for name, cause in _conflicts(settings, tables).items():
        findings.add(table.where(places[name], "value") + f": {cause}")
    return settings


def changed(old: Mapping[str, float], new: Mapping[str, Any], tables: Any) -> Settings:
    """A copy of the settings, with the caller's values in place of the present ones."""
    settings = Settings(old)
    for typed, value in new.items():
        if (name := keyword(typed)) not in SETTINGS:
            raise InputError(f"Unknown setting {typed!r}. {did_you_mean(name, SETTINGS)}")
        setting = SETTINGS[name]
        if setting.kind == "flag":
            is_number = isinstance(value, float | np.number) and value in (0, 1)
            if (word := keyword(int(value) if is_number else value)) not in FLAGS:
                raise InputError(f"{name} must be yes or no, not {value!r}.")
            value = FLAGS[word]
        settings[name] = number(name, value, setting.low, setting.high)
        if setting.kind == "count" and settings[name] % 1:
            raise InputError(f"{name} must be a whole number, not {value!r}.")
    for cause in _conflicts(settings, tables).values():
        raise InputError(cause)
    return settings


def spelled(settings: Mapping[str, float]) -> list[Any]:
    """The settings' values as people type them."""
    return [
        SETTINGS[name].choices[int(value)] if SETTINGS[name].choices else value
        for name, value in settings.items()
    ]


def _conflicts(settings: Settings, tables: Mapping[str, Columns]) -> dict[str, str]:
    found = {}
    if settings["gamma_outage"] and not settings["recourse"]:
        found["gamma_outage"] = (
            f"gamma_outage = {settings['gamma_outage']:g} needs recourse = yes, since goods must "
            "be re-routed when a site is out. Set that too, or set gamma_outage to 0."
        )
    if settings["recourse"] and (both := [t for t in ("periods", "scenarios") if len(tables[t])]):
        found["recourse"] = (
            f"recourse = yes cannot be combined with {' or '.join(both)}. Set it to no, or plan "
            f"without the table {' and the table '.join(both)}."
        )
    return found
