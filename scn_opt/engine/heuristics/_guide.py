"""The relaxation that guides a search: the LP, or for a large network the Lagrangian one."""

from typing import TYPE_CHECKING, TypeAlias

from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.engine.size import is_large
from scn_opt.model import Model

if TYPE_CHECKING:
    from scn_opt.engine.decomposition.lagrangian._relaxation import LagrangianRelaxation

Guide: TypeAlias = "Relaxation | LagrangianRelaxation"


def guide_for(model: Model, incumbent: Incumbent, like: "Guide | None" = None) -> Guide:
    """A rough relaxation, which `tighten` improves. `like` is another goal's, to start from."""
    if not is_large(model.graph) or model.goal.p != 1:
        return Relaxation(model, incumbent)
    # numba takes half a second to load, so a small network does without it.
    from scn_opt.engine.decomposition.lagrangian._relaxation import LagrangianRelaxation

    root = like.root if isinstance(like, LagrangianRelaxation) else None
    return LagrangianRelaxation(model, incumbent, root)
