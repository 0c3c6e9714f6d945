"""A problem's pickle holds its network and its choices as plain data, and nothing derived.

So a checkpoint does not depend on private classes, and little is sent to a worker.
"""

import uuid
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from scn_opt._errors import InputError
from scn_opt.model import Goal
from scn_opt.network import Network
from scn_opt.problems._nonlinear import all_accounts

Part = TypeVar("Part")

_built: WeakValueDictionary[str, Any] = WeakValueDictionary()  # by the key of their problem
# A worker drops its problem after each task. What it rebuilt stays alive for the next one.
_rebuilt: deque[Any] = deque(maxlen=2)


class Derived(Generic[Part]):
    """What a problem derives from its network. All its copies in a process build that once.

    Attributes:
        key: The same for a problem and all its copies. It is all that a pickle holds of this.
    """

    def __init__(self, part: Part | None = None, key: str | None = None) -> None:
        self.key = key or uuid.uuid4().hex
        self._part = part
        if part is not None:
            _built[self.key] = part
        self._original: Part | None = _built.get(self.key)

    def get(self, build: Callable[[], Part], share: Callable[[Part], Part]) -> Part:
        """The part, which is made when it is first needed.

        Args:
            build: Makes it from the network.
            share: Makes it from that of another copy, with which it must share nothing mutable.
        """
        if self._part is None:
            self._original = self._original or _built.get(self.key)
            if self._original is None:
                self._original = _built[self.key] = build()
                _rebuilt.append(self._original)
            self._part = share(self._original)
        return self._part


def goal_as_data(goal: Any) -> dict[str, Any]:
    """A goal in numbers, text, lists and dicts."""
    given = getattr(goal, "given", None)
    return {
        "name": goal.name,
        "weights": goal.weights.tolist(),
        "origin": goal.origin.tolist(),
        "p": goal.p,
        "caps": dict(goal.caps),
        "given": None if given is None else given.tolist(),
    }


def goal_from(stored: Any, network: Network) -> Goal:
    """A goal from `goal_as_data`, or from the object that an earlier release stored."""
    data = stored if isinstance(stored, dict) else goal_as_data(stored)
    weights, origin = np.array(data["weights"]), np.array(data["origin"])
    given = None if data["given"] is None else np.array(data["given"])
    return Goal(
        data["name"], weights, origin, data["p"], data["caps"], given, all_accounts(network)
    )


def require_same_encoding(network: Network, is_same: bool) -> None:
    """Refuse a stored problem whose variables would now mean something else."""
    if not is_same:
        raise InputError(
            f"The stored problem on {network.name} had other variables than it has now, so its "
            "vectors cannot be decoded. Has one of its plug-ins changed? Make the problem anew."
        )
