"""A test for the authors of rules. They import it from `scn_opt.extend`."""

from scn_opt.testing._trial import try_rule

__all__ = ["try_rule"]
