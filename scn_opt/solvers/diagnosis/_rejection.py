"""Why the checker rejects a plan that the search took to be sound."""

from scn_opt._errors import NoPlanError
from scn_opt.network import Network
from scn_opt.plan import PlanCheck


def all_rejected(network: Network, verdict: PlanCheck) -> NoPlanError:
    """The error for a search whose plans all fail the checker, the best with this verdict."""
    cause = plugins_at_fault(network, verdict)
    cause = cause or "Numbers of very different sizes in the tables can cause this."
    return NoPlanError(
        f"The plans that were found fail the checker, so none is given. {cause} {verdict}"
    )


def plugins_at_fault(network: Network, verdict: PlanCheck) -> str:
    """Sentences on each plug-in that complains in a verdict. Empty if none does."""

    def says(*openings: str) -> bool:
        return any(violation.startswith(openings) for violation in verdict.violations)

    sentences = []
    for name in (plugin.name for plugin in network.plugins):
        if says(f"The rule {name} finds"):
            sentences.append(
                f"The plug-in {name} rejects the plan in its check. The search knows only its add, "
                "which must require the same."
            )
        elif says(f"The rule {name} requires", f"The constraint {name} comes to"):
            sentences.append(
                f"The plug-in {name} rejects the plan, though the search kept to it. It must give "
                "the same at each call, and hold no numbers of very different sizes."
            )
    return " ".join(sentences)
