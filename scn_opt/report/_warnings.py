"""The warnings at the top of a report."""

from scn_opt.network import Network
from scn_opt.report.kinds import KINDS


def warnings_of(result: object, network: Network | None = None) -> list[str]:
    """A plan's warnings, or those of all the plans in a result, each once."""
    kind = KINDS.get(type(result))
    return kind.warnings(result, network) if kind else []
