"""A study knows a network by its plug-ins too."""

import pytest

from scn_opt.analysis.study._fingerprint import fingerprint
from support import loop

CODE = """
from functools import partial
from scn_opt.extend import Column, Constraint, Objective, Rule

RATE = 2

def fee(times):
    return RATE if times == 0 else fee(times - 1)

class Fee(Rule):
    columns = [Column("sites", "fee", default=3)]
    share = 0.4

    def __init__(self, extra):
        self.extra = extra

    def add(self, model):
        model.cost((fee(1) + self.extra) * self.share * model.open, "fee")

def above(most, plans):
    return plans.open.sum().values - most

PLUGINS = [
    Fee(5),
    Objective("sites", lambda plans: plans.open.sum().values * 6),
    Constraint("few", partial(above, 7)),
]
"""


def of(code, file="rules.py"):
    names = {"__name__": file}
    exec(compile(code, file, "exec"), names)
    return fingerprint(loop().with_plugins(*names["PLUGINS"]))


def test_the_same_code_elsewhere_is_the_same():
    assert of(CODE) == of("# Moved.\n" + CODE, "other.py") != fingerprint(loop())


@pytest.mark.parametrize(
    "edit",
    [
        "= 2|= 9",
        "=3|=9",
        "0.4|0.9",
        "(5)|(9)",
        "* 6|* 9",
        "7)|9)",
        "+ self|- self",
        "- most|+ most",
    ],
)
def test_every_edit_that_can_change_a_result_is_noticed(edit):
    assert of(CODE.replace(*edit.split("|"))) != of(CODE)
