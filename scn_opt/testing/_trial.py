"""A rule, tried on many networks with every method."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from numpy.random import Generator

from scn_opt._checks import whole_number
from scn_opt._errors import InputError
from scn_opt.network import Network, require_network, without_plugin
from scn_opt.plugins import PluginError, Rule
from scn_opt.testing._methods import Disagreement, Methods
from scn_opt.testing._networks import KINDS, Tables, random_tables

Fill = Callable[[Tables, Generator], object]
_log = logging.getLogger(__name__)


@dataclass
class Trial:
    """What `try_rule` has tried. Printing it gives a summary.

    Attributes:
        rule: The rule's name.
        solved: The names of the networks that have a plan.
        changed: Of those, the ones whose least total the rule changes.
        infeasible: The names of the networks that have no plan under the rule.
        refusals: A sentence for each network or method that cannot honour the rule.
    """

    rule: str
    solved: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    infeasible: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        lines = [
            f"{self.rule}: the methods agree on {len(self.solved)} network(s) with a plan, and on "
            f"{len(self.infeasible)} without. It changes the least total of {len(self.changed)}."
        ]
        if not self.changed:
            lines.append("So it may never have bound. Use fill, or give networks on which it does.")
        return "\n".join([*lines, *(f"Refused on {refusal}" for refusal in self.refusals)])


class TrialFailure(AssertionError):
    """A rule has failed its trial.

    Attributes:
        network: The network on which it failed, with the rule if that could be added.
        seed: That of the network, if it is a random one, and of the methods.
    """

    network: Network | None = None
    seed: int | None = None


def try_rule(
    rule: Rule,
    *,
    fill: Fill | None = None,
    networks: Iterable[Network] | None = None,
    seeds: int | Iterable[int] = 2,
    partial_check: bool = False,
) -> Trial:
    """Try a rule on small random networks with every method, as a test of your own would.

    For each seed there are five: a plain one, a closed loop, and one each with periods and stock,
    with scenarios, and with recourse. Each goes through `exact`, `auto`, a metaheuristic,
    `SCNProblem`, a front, the export, a stress test and saving. Every plan must pass the checker
    and the rule's `check`, and none may beat another method's bound.

    Args:
        rule: The rule, as in `PlantShare()`.
        fill: Fills the rule's columns and tables. It is called with a network's tables, as a dict
            of lists of rows to change in place, and with a NumPy random generator.
        networks: Your own small networks, in place of the random ones.
        seeds: The seeds, or a count n for 1 to n.
        partial_check: Whether the rule's `check` may pass a plan that its `add` forbids.

    Returns:
        A summary to print. Its lists `solved`, `changed` (the rule changes the least total) and
        `infeasible` name networks. A clear refusal is no failure, and stands in `refusals`.

    Raises:
        AssertionError: At the first failure, or if no network has a plan. It names the method and
            the seed, and has the attributes `network` and `seed`.
    """
    if not isinstance(rule, Rule):
        raise InputError(f"try_rule takes a rule, as in try_rule(MyRule()), not {rule!r:.60}.")
    if networks is None:
        cases = list(_random_cases(seeds, fill))
    elif fill is not None:
        raise InputError("fill is for the random networks. Your own have their columns already.")
    else:
        given = [networks] if isinstance(networks, Network) else map(require_network, networks)
        cases = [_Case(network.name, 1, partial(_with_rule, network)) for network in given]
    trial = Trial(rule.name)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for case in cases:
            _try_on(case, rule, trial, partial_check)
    if not trial.solved:
        raise TrialFailure(f"No network has a plan, so nothing could be tested.\n{trial}")
    return trial


@dataclass(frozen=True)
class _Case:
    """A network that is yet to be made, with the plug-ins that `make` is given."""

    name: str
    seed: int
    make: Callable[[list[Rule]], Network]


def _random_cases(seeds: int | Iterable[int], fill: Fill | None) -> Iterator[_Case]:
    if not isinstance(seeds, Iterable):
        seeds = range(1, whole_number("seeds", seeds, 1) + 1)
    for seed in seeds:
        for kind in KINDS:
            tables, random = random_tables(kind, whole_number("a seed", seed, 0))
            if fill:
                fill(tables, random)
            name = f"{kind}, seed {seed}"
            yield _Case(name, seed, partial(_from_tables, tables, name))


def _from_tables(tables: dict[str, Any], name: str, plugins: list[Rule]) -> Network:
    return Network(**tables, name=name, plugins=plugins)


def _with_rule(network: Network, plugins: list[Rule]) -> Network:
    for rule in plugins:
        network = without_plugin(network, rule)  # it may have been read with the rule
    return network.with_plugins(*plugins)


def _try_on(case: _Case, rule: Rule, trial: Trial, partial_check: bool) -> None:
    network, method = None, "reading"
    try:
        network = case.make([rule])
        methods = Methods(network, rule, case.seed, partial_check)
        for method, step in methods.steps().items():
            _log.info("Trying %s on %s, with %s", rule.name, case.name, method)
            try:
                step()
            except InputError as error:
                if method == "exact" or not _is_refusal(error):
                    raise
                trial.refusals.append(f"{case.name}, by {method}: {error}")
    except Exception as error:
        if _is_refusal(error):
            trial.refusals.append(f"{case.name}: {error}")
            return
        is_worded = isinstance(error, Disagreement | InputError)
        cause = str(error) if is_worded else f"{type(error).__name__}: {error}"
        failure = TrialFailure(
            f"{rule.name} fails on the network '{case.name}', in {method}. {cause}"
        )
        failure.network, failure.seed = network or _without_rule(case), case.seed
        raise failure from error
    (trial.solved if methods.best else trial.infeasible).append(case.name)
    if methods.best and methods.has_effect:
        trial.changed.append(case.name)


def _without_rule(case: _Case) -> Network | None:
    try:
        return case.make([])
    except InputError:  # its tables may include the rule's own
        return None


def _is_refusal(error: Exception) -> bool:
    """Whether an error says that the rule cannot be honoured. A fault in its code has a cause."""
    return isinstance(error, PluginError) and error.__cause__ is None
