"""The compiled decoder. It is not public, and loading it takes half a second."""

from scn_opt.problems.compiled._decoder import Decoder

__all__ = ["Decoder"]
