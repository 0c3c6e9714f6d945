"""Compiling kernels with numba, and keeping them on disk."""

from scn_opt.engine.compiling._compiling import cached, inner

__all__ = ["cached", "inner"]
