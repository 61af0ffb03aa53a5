"""A price on knock-on delay.

What a flight inherits depends on its whole line, which no column knows. So no model has this cost, and the bound leaves
it out. A plan pays it once its strings are chained into lines, and the annealing of lines searches with it.
"""

from schedgen.planning.constraints.protocol import SideConstraint


class KnockOnCost(SideConstraint):
    """It has no row and no variant. It only asks for timed flights."""

    depends_on_time = True

    @property
    def applies(self) -> bool:
        """If there is such a price, and any delay."""
        return self.instance.settings.prices_knock_on
