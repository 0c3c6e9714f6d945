"""The columns and tables that a network's plug-ins add to its schema, and which are refused."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scn_opt import plugins
from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import Column, Meaning, Table, meaning
from scn_opt.network.tables._schema import PERIOD, SCENARIO, TABLES, extended
from scn_opt.plugins import Plugin, PluginError, Rule, blamed

_RESERVED = ("period", "scenario", "absent", "designed")  # the unrolled tables have these
_CLOSED = ("settings", "scenarios")  # no future's tables have rows of these


@dataclass(frozen=True)
class Additions:
    """What plug-ins have declared. Each column and table has the name of the first that did.

    Attributes:
        columns: Each with the name of its table.
    """

    columns: tuple[tuple[str, Column], ...] = ()
    tables: tuple[Table, ...] = ()

    def schema(self) -> dict[str, Table]:
        """Our tables with these, and with a column `group` that needs no table of groups."""
        dated = [replace(t, columns=(*t.columns, PERIOD, SCENARIO)) for t in self.tables]
        schema = extended(TABLES, dated, self.columns)
        columns = [
            replace(column, needs="", roles=()) if column.name == "group" else column
            for column in schema["sites"].columns
        ]
        return schema | {"sites": replace(schema["sites"], columns=tuple(columns))}

    def with_those_of(self, new: Iterable[Plugin]) -> "Additions":
        """The additions with what further plug-ins declare, or the same object if none is new."""
        result, rules = self, [plugin for plugin in new if isinstance(plugin, Rule)]
        for rule in rules:
            for table in _declared(rule, "tables", plugins.Table):
                result = result._with_table(rule.name, table.declared)
        for rule in rules:
            for column in _declared(rule, "columns", plugins.Column):
                result = result._with_column(rule.name, column.table, column.declared)
        return result

    def _with_table(self, plugin: str, table: Table) -> "Additions":
        start = f"The plug-in {plugin} declares the table {table.name}"
        if known := self.schema().get(table.name):
            if not known.plugin:
                raise PluginError(f"{start}, which is one of ours. Give it another name.")
            (earlier,) = (other for other in self.tables if other.name == table.name)
            if [*map(_essence, earlier.columns)] != [*map(_essence, table.columns)]:
                raise _differs(start, known.plugin)
            return self
        if (found := meaning(self.schema()["lanes"], table.name)) and _is_matrix(found):
            raise PluginError(
                f"{start}, but a file of that name is a matrix of the lanes' {found.column.name}. "
                "Give it another name."
            )
        names = [column.name for column in table.columns]
        for name in names:
            if name in _RESERVED or names.count(name) > 1:
                raise PluginError(f"{start}, whose column {name} is taken. Give it another name.")
        columns = tuple(replace(column, plugin=plugin) for column in table.columns)
        return replace(self, tables=(*self.tables, replace(table, columns=columns, plugin=plugin)))

    def _with_column(self, plugin: str, table: str, column: Column) -> "Additions":
        start = f"The plug-in {plugin} declares the column {table}.{column.name}"
        schema = self.schema()
        for name in filter(None, (table, column.needs)):
            if name not in schema:
                raise PluginError(
                    f"{start}, but there is no table {name!r}. {did_you_mean(name, schema)} A "
                    "table of its own is declared under `tables`."
                )
        if table in _CLOSED:
            raise PluginError(
                f"{start}, but that table takes no further columns. Make a single number an "
                "attribute of the rule, and vary any other in rows that name a scenario."
            )
        if column.required:
            raise PluginError(f"{start} without a default. Give it one.")
        found = meaning(schema[table], column.name)
        known = found.column if found and not (found.by_alias or found.unit) else None
        if column.name in _RESERVED or (known and not known.plugin):
            ours = known.name if known else column.name
            raise PluginError(
                f"{start}, but {ours} is one of ours. Give it another name. To read ours, it "
                "need not be declared."
            )
        if known:
            if _essence(known) != _essence(column):
                raise _differs(start, known.plugin)
            return self
        return replace(self, columns=(*self.columns, (table, replace(column, plugin=plugin))))


def additions_of(new: Sequence[Plugin], earlier: Additions | None = None) -> Additions | None:
    """What these plug-ins and any earlier ones add. None stands for no plug-ins at all."""
    return (earlier or Additions()).with_those_of(new) if new else earlier


def schema_with(additions: Additions | None) -> dict[str, Table]:
    """A network's schema, without the columns of its measures."""
    return additions.schema() if additions else dict(TABLES)


def listed_plugins(given: Any, earlier: Sequence[Plugin] = ()) -> tuple[Plugin, ...]:
    """One plug-in or several, as a tuple. No two may share a name, nor one with an earlier one."""
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping | Plugin)
    result, names = tuple(given) if several else (given,), {plugin.name for plugin in earlier}
    for plugin in result:
        if isinstance(plugin, type) and issubclass(plugin, Plugin):
            name = plugin.__name__
            raise InputError(f"The plug-in {name} is a class. Give an instance, as in {name}().")
        if not isinstance(plugin, Plugin):
            raise InputError(
                f"{plugin!r:.60} is not a plug-in. Give an instance of Rule, Objective or "
                "Constraint, from scn_opt.extend."
            )
        if not (isinstance(plugin.name, str) and plugin.name.strip()):
            kind = type(plugin).__name__
            raise PluginError(f"The name of the plug-in {kind} must be text, not {plugin.name!r}.")
        if plugin.name in names:
            raise PluginError(
                f"Two plug-ins are called {plugin.name}. Leave one out, or give it another name."
            )
        names.add(plugin.name)
    return result


def _declared(rule: Rule, attribute: str, kind: type) -> Sequence[Any]:
    with blamed(rule):
        declared = getattr(rule, attribute)
    if not (isinstance(declared, Sequence) and all(isinstance(entry, kind) for entry in declared)):
        raise PluginError(
            f"The {attribute} of the plug-in {rule.name} must be a list of {kind.__name__}s from "
            f"scn_opt.extend, not {declared!r:.60}."
        )
    return declared


def _is_matrix(found: Meaning) -> bool:
    return found.column.numeric and not (found.by_alias or found.column.plugin)


def _essence(column: Column) -> str:
    """What two plug-ins must agree in to share a column. As text, NaN equals itself."""
    return repr(replace(column, description="", plugin="", example=None, opt_in=True))


def _differs(start: str, other: str) -> PluginError:
    return PluginError(
        f"{start}, which the plug-in {other} declares differently. Make them alike, or rename one."
    )
