"""A rule: its data, its part of the model, and its own check."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from scn_opt.plugins._declarations import Column, Table
from scn_opt.plugins._model import RuleModel

if TYPE_CHECKING:
    from scn_opt.plan import Plan


class Rule:
    """A linear rule, cost or measure of your own. Subclass it, and write `add`.

    Every method honours it, and the checker works it out again from a plan's numbers.

    Attributes:
        name: What plans and messages call it. It is the class's name unless you set it.
        columns: The columns that it adds to the tables.
        tables: The tables that it adds.
    """

    name: str = "Rule"
    columns: Sequence[Column] = ()
    tables: Sequence[Table] = ()

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def add(self, model: RuleModel) -> None:
        """Write the rule's variables, requirements, costs and measures into the model.

        It is called several times in a solve, and must write the same each time.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method add(self, model).")

    def check(self, plan: "Plan") -> Iterable[str]:
        """Yield a sentence for each further fault of a plan, independently of `add`."""
        return ()
