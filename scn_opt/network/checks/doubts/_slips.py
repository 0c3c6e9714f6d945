"""Which positions look mistyped, and how. A position is a latitude and a longitude, in degrees.

Being far from the other sites is no fault, as a supplier may be overseas. A position is doubted
if undoing one slip would bring it among the others, to where people live.
"""

from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network.checks.doubts._population import people_near
from scn_opt.network.tables._lanes import great_circle_km


@dataclass(frozen=True)
class Slip:
    """A way to mistype coordinates, and the factors on latitude and longitude that undo it."""

    question: str
    factors: tuple[float, float] = (1, 1)
    swaps: bool = False

    def undone(self, points: Array) -> Array:
        """The positions that were meant, if these have the slip."""
        return (points[..., ::-1] if self.swaps else points) * self.factors


SWAP = Slip("Are latitude and longitude swapped?", swaps=True)
_SIGNS = (
    Slip("Is the sign of the longitude wrong? West is negative.", (1, -1)),
    Slip("Is the sign of the latitude wrong? South is negative.", (-1, 1)),
    Slip("Are the signs wrong? South and west are negative.", (-1, -1)),
)
_DECIMAL_MARKS = tuple(
    Slip("Is a decimal mark lost or misplaced?", factors)
    for factor in (0.1, 0.01, 10)
    for factors in ((1, factor), (factor, 1), (factor, factor))
)
# People near a position. Up to the first of these numbers, it counts as empty.
_VILLAGE, _TOWN, _CITY = 10_000, 50_000, 1_000_000
_NEAR_KM = 500  # no site is far from the others at this distance, however close they are
_ABROAD_KM = 2000  # from every other site
_OVERSEAS_KM = 4500  # from the middle of the network
_FAR = 3  # times the median site's distance from the middle


def km_between(points: Array, others: Array) -> Array:
    """The great-circle distances."""
    return great_circle_km(points[..., 0], points[..., 1], others[..., 0], others[..., 1])


def gains(slip: Slip, points: Array) -> Array:
    """By how many powers of ten more people live at each position once the slip is undone."""
    return np.log10(_people(slip.undone(points)) / _people(points))


def slip_of_all(points: Array) -> Slip | None:
    """The slip without which nearly all of these positions would be in far more populous places."""
    if not len(points := np.unique(points, axis=0)):
        return None
    best = None
    best_gain = 3.5  # powers of ten over all positions, which one alone does not reach
    for slip in SWAP, *_SIGNS:
        gain = gains(slip, points)
        is_plain = gain.mean() >= 1 and np.mean(gain > 0) >= 0.75
        if is_plain and gain.sum() > best_gain and _are_on_earth(slip.undone(points)).all():
            best = slip
            best_gain = gain.sum()
    return best


def strays(points: Array, may_be_remote: Array) -> dict[int, Slip | None]:
    """Of these distinct positions, those that are out of place, each with its slip if one fits.

    Args:
        may_be_remote: Which may be both far away and far from any town, as a mine is.
    """
    if len(points) < 2:
        return {}
    people = _people(points)
    away = km_between(points, _middle(points, people))
    is_far = away > max(_FAR * np.quantile(away, 0.5, method="lower"), _NEAR_KM)
    trusted = _Trusted(points, ~is_far | (people >= _CITY))
    # Among many remote places, or made-up ones, one more is no surprise.
    is_rare = (people < _TOWN) & (np.sum((people < _TOWN) & ~is_far) <= 1)
    gap = trusted.km_to_nearest(points)
    typed = _Typed(points, people, gap, is_far, is_rare, may_be_remote)

    has_zero = (points == 0).any(axis=1)
    is_lost = is_far & is_rare & (people == _VILLAGE) & (gap > _ABROAD_KM)
    is_lost &= has_zero | ~may_be_remote
    slips: dict[int, Slip | None] = dict.fromkeys(np.flatnonzero(is_lost).tolist())
    best = np.zeros(len(points))
    is_plain = np.zeros(len(points), bool)
    for slip in SWAP, *_SIGNS, *_DECIMAL_MARKS:
        merit, plain = _evidence(slip, typed, trusted)
        slips |= dict.fromkeys(np.flatnonzero(merit > best).tolist(), slip)
        best = np.maximum(best, merit)
        is_plain |= plain

    # Where other sites are as far overseas, the network is world-wide and any town may be meant.
    farthest = np.delete(away, list(slips)).max(initial=0)
    is_plain |= (farthest < _OVERSEAS_KM) | (away > 1.3 * farthest)
    return {at: slip for at, slip in slips.items() if is_plain[at]}


@dataclass(frozen=True)
class _Typed:
    """The positions as they were typed.

    Attributes:
        people: How many live near each.
        gap: The km to the nearest other position that is trusted.
        is_far: Whether it lies far outside the network's usual spread.
        is_rare: Whether it is far from any town, and the network's other sites are not.
    """

    points: Array
    people: Array
    gap: Array
    is_far: Array
    is_rare: Array
    may_be_remote: Array


def _evidence(slip: Slip, typed: _Typed, trusted: "_Trusted") -> tuple[Array, Array]:
    """For each position, how well the slip explains it, or 0; and whether it plainly does.

    It does so plainly if hardly anyone lives at the typed position. The thresholds keep false
    alarms rare on random samples of real towns.
    """
    meant = slip.undone(typed.points)
    people = _people(meant)
    gain = people / typed.people
    gap = trusted.km_to_nearest(meant)
    rejoins = typed.is_far & (gap < np.minimum(typed.gap / 3, 1.5 * _ABROAD_KM))
    rejoins &= (people > _VILLAGE) | (gap < _NEAR_KM)
    from_nowhere = rejoins & (typed.people == _VILLAGE)
    from_abroad = rejoins & (typed.gap > _ABROAD_KM)
    if slip in _DECIMAL_MARKS:  # of which there are so many that one often fits by chance
        plain = from_nowhere & (typed.gap > _ABROAD_KM / 2)
        likely = from_abroad & (gain > 2) & ((typed.people < _CITY) | ~typed.may_be_remote)
    else:
        into_a_city = typed.is_rare & (gain > 100) & (people > 2 * _CITY) & (gap < 2 * _NEAR_KM)
        plain = from_nowhere | into_a_city | (from_abroad & (gain > 30))
        likely = from_abroad & (gain > np.where(typed.may_be_remote, 0.7, 0.05))
        if slip in _SIGNS:  # a minus is often left out, but seldom added: Los Angeles is meant
            has_minus = (meant > typed.points).any(axis=1)
            likely &= ~(has_minus & (typed.people >= _CITY))
    fits = (plain | likely) & _are_on_earth(meant)
    return np.where(fits, np.sqrt(gain) / (gap + 100), 0), fits & plain


class _Trusted:
    """The positions that are taken to be right, so that they vouch for those near them."""

    def __init__(self, points: Array, is_trusted: Array) -> None:
        from scipy.spatial import KDTree  # slow to import, and most networks do without it

        self._points = points
        self._indices = np.flatnonzero(is_trusted)
        self._tree = KDTree(_on_the_sphere(points[is_trusted]))

    def km_to_nearest(self, moved: Array) -> Array:
        """For each site at this position, how far the nearest other trusted one is."""
        _, nearest = self._tree.query(_on_the_sphere(moved), k=[1, min(2, len(self._indices))])
        first, second = self._indices[nearest].T
        other = np.where(first == np.arange(len(moved)), second, first)
        return km_between(moved, self._points[other])


def _on_the_sphere(points: Array) -> Array:
    north, east = np.radians(points).T
    across = np.cos(north)
    return np.column_stack([across * np.cos(east), across * np.sin(east), np.sin(north)])


def _middle(points: Array, people: Array) -> Array:
    """The position with the least sum of distances to the others. A remote one counts less."""
    some = slice(None, None, 1 + len(points) // 200)
    distances = km_between(points[some, None], points[some])
    return points[some][(distances @ np.log10(10 * people[some] / _VILLAGE)).argmin()]


def _people(points: Array) -> Array:
    return np.maximum(people_near(points), _VILLAGE)


def _are_on_earth(points: Array) -> Array:
    return (np.abs(points[:, 0]) <= 90) & (np.abs(points[:, 1]) <= 180)
