"""`try_rule` passes a sound rule, reports a refusal, and catches what is wrong."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest

from scn_opt import InputError, read_network, solve
from scn_opt.extend import Rule, try_rule
from scn_opt.testing import _methods
from support import ROOT


@pytest.fixture(scope="module")
def own():
    """Its best plan sends 700 from Lyon. No plan sends less than 334 from every site."""
    return [read_network(ROOT / "problems/three-tables")]


class Limit(Rule):
    def __init__(self, added, checked):
        self.added, self.checked = added, checked

    def add(self, model):
        model.require(model.flow.sum(by="source") <= self.added, "most sent")

    def check(self, plan):
        sent = Counter()
        for flow in plan.flows:
            sent[flow["from"], flow.get("period"), flow.get("scenario")] += flow["quantity"]
        if max(sent.values()) > self.checked + 1e-6:
            yield "A site sends too much."


def test_a_sound_rule_passes_and_its_effect_is_reported(own):
    trial = try_rule(Limit(500, 500), networks=own)
    assert trial.solved == trial.changed == ["three-tables"]
    assert "may never have bound" in str(try_rule(Limit(900, 900), networks=own))


def test_a_check_that_is_stricter_than_add_is_caught(own):
    with pytest.raises(AssertionError, match="A site sends too much"):
        try_rule(Limit(600, 500), networks=own)


def test_a_check_that_is_laxer_than_add_is_caught_unless_that_is_meant(own):
    with pytest.raises(AssertionError, match="passes a plan that its add forbids"):
        try_rule(Limit(500, 800), networks=own)
    assert try_rule(Limit(500, 800), networks=own, partial_check=True).solved


def test_a_rule_that_leaves_no_plan_has_not_passed(own):
    with pytest.raises(AssertionError, match="No network has a plan"):
        try_rule(Limit(300, 300), networks=own)


def test_a_wrong_bound_is_caught(own, monkeypatch):
    def boastful(network, algorithm, **options):
        plan = solve(network, algorithm, **options)
        if algorithm == "exact":  # a dearer plan, with a needless site, passes for optimal
            plan = replace(solve(network, "exact", open=["Brno"], workers=1), options={})
        return plan

    monkeypatch.setattr(_methods, "solve", boastful)
    with pytest.raises(AssertionError, match="exact says that no plan costs less than"):
        try_rule(Limit(500, 500), networks=own)


def test_a_failure_names_the_seed_and_gives_the_network():
    with pytest.raises(AssertionError, match="'plain, seed 7'") as caught:
        try_rule(Limit(1000, 1), seeds=[7])
    assert caught.value.seed == 7
    assert [plugin.name for plugin in caught.value.network.plugins] == ["Limit"]


def test_a_fault_in_the_code_is_a_failure_and_no_refusal():
    class Misspelt(Rule):
        def add(self, model):
            model.require(model.open.where(role="depto") <= 0, "none")

    with pytest.raises(AssertionError, match="depto") as caught:
        try_rule(Misspelt())
    assert caught.value.network.rows("sites")


@pytest.mark.slow
def test_a_refusal_is_reported_and_is_no_failure():
    class Shift(Rule):
        def add(self, model):
            made = model.throughput.where(role="manufacturer").sum(by="site")
            second = model.variable("second shift", like=made, binary=True)
            model.require(made <= 60 + 200 * second, "one shift")
            model.cost(40 * second, "shifts")

    trial = try_rule(Shift(), seeds=1)
    assert trial.solved == ["plain, seed 1", "closed loop, seed 1", "periods, seed 1"]
    assert [line.partition(",")[0] for line in trial.refusals] == ["scenarios", "recourse"]
    assert "design=True" in str(trial)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rule": Limit}, "takes a rule"),
        ({"rule": Limit(1, 1), "seeds": 0}, "seeds"),
        ({"rule": Limit(1, 1), "networks": ["nev"]}, "Expected a Network"),
        ({"rule": Limit(1, 1), "networks": [], "fill": print}, "fill is for the random"),
    ],
)
def test_a_wrong_argument_is_an_error_and_no_failure(arguments, message):
    with pytest.raises(InputError, match=message):
        try_rule(**arguments)


def test_a_plugins_file_does_not_load_the_solvers():
    code = (
        "import sys, scn_opt.extend; sys.exit('highspy' in sys.modules or 'pymoo' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
