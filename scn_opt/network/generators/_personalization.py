"""The personalization factor X_EM (eq. 1-10)."""

from dataclasses import dataclass

from scipy import stats

from scn_opt._checks import whole_number
from scn_opt._errors import InputError, did_you_mean

DISTRIBUTIONS = ("paper", "hypergeometric", "binomial")
_LARGE_N = 20  # the paper's tables are hypergeometric at N = 10, and binomial at 20 and 30


@dataclass(frozen=True)
class Personalization:
    """How personalized a product is.

    Attributes:
        b_udp: The degree to which ordinary personalized parts are used.
        b_udg: The degree to which green personalized parts are used.
    """

    b_udp: float
    b_udg: float

    @property
    def x_em(self) -> float:
        """The personalization factor (eq. 1)."""
        return self.b_udp + self.b_udg

    @property
    def level(self) -> str:
        """`advanced` from an X_EM of 0.5, and `ordinary` below."""
        return "advanced" if round(self.x_em, 12) >= 0.5 else "ordinary"


def usage_degree(x: int, N: int, n: int, k: int, distribution: str = "paper") -> float:
    """B_UDP or B_UDG: the chance of x such parts among n chosen from N, of which k are such.

    Args:
        x: How many such parts the product has. The result is 0 where x > k (eq. 10).
        N: How many parts there are to choose from.
        n: How many are chosen.
        k: The most such parts.
        distribution: `hypergeometric` (eq. 2), `binomial` with u = k / N (eq. 3, 4), or `paper`:
            the first below N = 20 and the second from there on.
    """
    whole_number("N", N, 1)
    whole_number("x", x, 0)
    for name, value in ("n", n), ("k", k):
        if whole_number(name, value, 0) > N:
            raise InputError(f"{name} = {value} is more than the N = {N} parts to choose from.")
    if distribution not in DISTRIBUTIONS:
        raise InputError(
            f"Unknown distribution {distribution!r}. {did_you_mean(distribution, DISTRIBUTIONS)}"
        )
    if x > k:
        return 0.0
    if distribution == "binomial" or (distribution == "paper" and N >= _LARGE_N):
        return float(stats.binom.pmf(x, n, k / N))
    return float(stats.hypergeom.pmf(x, N, k, n))


def personalize(
    x: int, N: int, n: int, k_udp: int, k_udg: int, distribution: str = "paper"
) -> Personalization:
    """B_UDP, B_UDG, X_EM and the product's class.

    `k_udp` and `k_udg` are the most ordinary and green personalized parts. The other arguments
    are those of `usage_degree`.
    """
    return Personalization(*(usage_degree(x, N, n, k, distribution) for k in (k_udp, k_udg)))
