"""A discount rate where the periods' weights belong. A weight is a factor, such as 0.95."""

from scn_opt import io
from scn_opt.io import RawTable
from scn_opt.network.cells._topics import sample, topic_of
from scn_opt.network.cells._unit_names import header_words

_RATE_WORDS = {"rate", "interest", "wacc", "apr", "hurdle", "zins", "zinssatz", "taux", "折现率"}
_OTHER_RATES = {"inflation", "growth", "exchange", "fx", "tax", "return"}
_HIGHEST_RATE = 0.3  # a first period is hardly discounted to less


def rate_advice(raw: RawTable, at: int, *, is_weight: bool = False) -> str:
    """If a column of the periods holds a discount rate, how to make weights of it.

    Args:
        is_weight: Whether its header is `weight`, so that only its numbers can tell.
    """
    said = set(header_words(raw.label(at)))
    numbers = [min(found.values()) for found in map(io.readings, sample(raw.columns[at])) if found]
    if not numbers or min(numbers) < 0 or said & _OTHER_RATES:
        return ""
    topic = topic_of(raw, at)
    is_small = max(numbers) <= _HIGHEST_RATE
    is_in_percent = topic == "share" and 1 < max(numbers) <= 100 * _HIGHEST_RATE
    is_of_capital = {"cost", "capital"} <= said
    if not (
        said & _RATE_WORDS
        or is_of_capital
        or is_in_percent
        or (is_small and (is_weight or topic in ("", "share")))
    ):
        return ""
    rate = max(numbers[:2]) / (100 if max(numbers) >= 1 else 1)
    return (
        "A discount rate is no weight. To discount, give the periods a column weight with the "
        f"discount factors, each the one before divided by 1 + rate: 1, {1 / (1 + rate):.4g}, "
        f"{1 / (1 + rate) ** 2:.4g} and so on for {100 * rate:.4g}% a period."
    )
