"""pymoo algorithms for any problem over bounded real variables."""

from scn_opt.algorithms._adaptive_doa import AdaptiveDOA
from scn_opt.algorithms._doa import DOA
from scn_opt.algorithms._gwo import GWO
from scn_opt.algorithms._idoa import IDOA
from scn_opt.algorithms._sca import SCA
from scn_opt.algorithms._woa import WOA

__all__ = ["DOA", "GWO", "IDOA", "SCA", "WOA", "AdaptiveDOA"]
