"""The user's own words for what the reader has put into the schema's.

The model knows a warehouse that nothing supplies as a supplier, a `max_km` typed in `demand` as a
cell of `sites`, and the only product by a name that it made up. Messages use these functions to
speak of the tables as they were typed. Stored files keep the schema's words.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import RETURN, ROLES
from scn_opt.io import keyword
from scn_opt.network.cells._columns import Columns
from scn_opt.network.tables._periods import in_period
from scn_opt.network.tables._schema import ROLE_WORDS

PRODUCT_NAME = "product"  # where no table names the only one


def plural(word: str) -> str:
    """A role word for several sites, as in `warehouses` or `factories`. Chinese has no plural."""
    return re.sub("y$", "ie", word) + "s" if word.isascii() else word


_ROLE_WORDS = {
    keyword(form): word
    for word in (*ROLES, *(word for word, _ in ROLE_WORDS))
    for form in (word, plural(word))
}


def keep_role_words(sites: Columns, cells: Sequence[Any]) -> None:
    """Record the word that each site's role was typed as, given the cells of that column."""
    for name, cell in zip(sites["site"], cells, strict=True):
        if word := _ROLE_WORDS.get(keyword(cell)):
            sites.role_words.setdefault(name, word)


def role_words(sites: Columns) -> dict[str, str]:
    """For each site's name, its role in the user's word, such as `plant`, `warehouse` or `DC`."""
    return {name: role_word(sites, row) for row, name in enumerate(sites["site"])}


def role_word(sites: Columns, row: int | np.integer) -> str:
    """The role of the site in one row of `sites`, in the user's word."""
    role = sites["role"][row]
    return sites.role_words.get(sites["site"][row], ROLES[role] if role >= 0 else "site")


def kinds_of_sites(sites: Columns, rows: Array) -> str:
    """What these rows of `sites` are together, as in `warehouses` or `plants and vendors`."""
    words = dict.fromkeys(role_word(sites, row) for row in np.arange(len(sites))[rows])
    return " and ".join(map(plural, words))


def role_called(sites: Columns, role: int) -> str:
    """The user's words for one of the schema's roles, as in `plant or vendor`."""
    words = dict.fromkeys(role_word(sites, row) for row in np.flatnonzero(sites["role"] == role))
    return " or ".join(words) or ROLES[role]


def with_article(word: str) -> str:
    """The words `a plant` or `an assembler`."""
    return f"an {word}" if word[0] in "aeiou" else f"a {word}"


def has_unnamed_product(tables: Mapping[str, Columns]) -> bool:
    """Whether only one item is delivered, under the name that the reader gives it."""
    items = tables["items"]
    return set(items["item"][items["kind"] != RETURN]) == {PRODUCT_NAME}


def item_names(tables: Mapping[str, Columns], unnamed: str) -> list[str]:
    """What messages call each row of the unrolled `items`, given a word for the unnamed product."""
    items = tables["items"]
    words = {PRODUCT_NAME: unnamed} if has_unnamed_product(tables) else {}
    return [
        (words.get(name, name) + in_period(tables, period)).strip()
        for name, period in zip(items["item"], items["period"], strict=True)
    ]


def table_name(source: str) -> str:
    """The name of the table in a file or sheet, as `km` for `data/km.csv`."""
    if found := re.fullmatch(r".*\.xls[xm], sheet (.+)", source, re.IGNORECASE):
        return found[1]
    return PurePath(source).stem
