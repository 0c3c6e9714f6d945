"""Write the columns and settings in docs/tables.md from the schema."""

from pathlib import Path

from scn_opt.io._table import Column
from scn_opt.network.tables._schema import SETTINGS, TABLES

PAGE = Path(__file__).parents[1] / "docs" / "tables.md"
START, END = "<!-- From the schema, by scripts/write_table_docs.py -->\n", "<!-- End -->\n"


def row(column: Column, aliases: bool = True) -> str:
    """A column's line."""
    choices = f": {', '.join(column.choices)}" if column.choices else ""
    cells = [
        f"`{column.name}`{' †' * column.opt_in}",
        column.description + choices,
        column.if_blank,
    ]
    if aliases:
        cells.append(", ".join(column.aliases))
    return f"| {' | '.join(cells)} |"


def page() -> str:
    """The page as it should be."""
    lines = []
    for table in TABLES.values():
        lines += [
            "",
            f"### {table.name}",
            "",
            f"{table.description}.{' Optional.' * table.optional}{' †' * table.opt_in}"
            + " A simple network [needs none](layouts.md#short-forms)." * table.implied,
        ]
        lines += ["", "| Column | Meaning | If blank | Aliases |", "|---|---|---|---|"]
        lines += map(row, table.columns)
        for column in (column for column in table.columns if column.synonyms):
            lines += [
                "",
                f"| {column.name.capitalize()} | Other words, also as plurals |",
                "|---|---|",
            ]
            for choice in column.choices:
                words = [word for word, meant in column.synonyms if meant == choice]
                lines.append(f"| {choice} | {', '.join(words)} |")
    lines += ["", "| Setting | Meaning | Default |", "|---|---|---|"]
    lines += [row(setting, aliases=False) for setting in SETTINGS.values()]
    text = PAGE.read_text(encoding="utf-8")
    return text.partition(START)[0] + START + "\n".join([*lines, "", END]) + text.partition(END)[2]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
