"""The decoders. Each says which networks it supports, and the first that does is used."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from scn_opt._arrays import Array
from scn_opt.model import Goal, Instance, Solution
from scn_opt.problems._lp_decoder import LPDecoder
from scn_opt.problems._population import Quantities
from scn_opt.problems._staged_decoder import RecourseDecoder, ScenarioDecoder


class AnyDecoder(Protocol):
    """Turns vectors of `n_keys` keys in [-1, 1] into solutions.

    Attributes:
        rounding: The share by which a solution may miss a cap through rounding alone.
    """

    instance: Instance
    n_keys: int
    rounding: float

    def costs(self, X: Array) -> tuple[Array, Array]:
        """Each row's costs by account, and its shortfall, which is 0 if it has a solution."""

    def population(self, X: Array) -> tuple[Array, Array, list[Quantities]]:
        """What `costs` gives, and the plans behind them in each future."""

    def solution(self, x: Array) -> tuple[Solution, float]:
        """The solution behind `costs` for one vector, and its shortfall."""

    def encode(self, solution: Solution) -> Array:
        """Keys that favour what a solution has open."""


@dataclass(frozen=True)
class Decoding:
    """A kind of decoder.

    Attributes:
        build: Takes the network, the goal, and the objectives' names if there are several.
    """

    name: str
    supports: Callable[[Instance], bool]
    build: Callable[[Instance, Goal, Sequence[str]], AnyDecoder]


def _compiled(instance: Instance, goal: Goal, names: Sequence[str]) -> AnyDecoder:
    from scn_opt.problems.compiled._decoder import Decoder  # numba takes half a second to load

    return Decoder(instance)


COMPILED = Decoding("compiled", lambda it: not it.has_stages and it.graph.is_decodable, _compiled)
DECODINGS = (
    COMPILED,
    Decoding("LP", lambda it: not it.has_stages, LPDecoder),
    Decoding("scenarios", lambda it: it.has_stages and not it.stages.recourse, ScenarioDecoder),
    Decoding("recourse", lambda it: it.has_stages and bool(it.stages.recourse), RecourseDecoder),
)


def decoder_for(instance: Instance, goal: Goal, names: Sequence[str]) -> AnyDecoder:
    """The first of the decoders that supports a network's linear part, which is all it knows."""
    linear = instance.linear
    decoding = next(decoding for decoding in DECODINGS if decoding.supports(linear))
    linear_names = [name for name in names if name in linear.accounts.names]
    return decoding.build(linear, instance.linear_goal(goal), linear_names)
