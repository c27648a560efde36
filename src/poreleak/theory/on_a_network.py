"""The theories for a network of tubules. Other shapes never load its solver."""

from poreleak.theory.base import Result, Theory
from poreleak.theory.formulas import Rough, RoughResult
from poreleak.theory.posed import Posed


class WellMixedResult(RoughResult):
    """The rate that the membrane alone would allow, which is never to be trusted."""

    @property
    def doubt(self) -> str:
        return "it takes the whole network to be well mixed"


class WellMixed(Rough):
    """Narrow escape from the network's volume, as if the rest refilled each pore at once."""

    families = ("network",)
    solver = "exact"

    def _solve(self, posed: Posed) -> Result:
        from poreleak.geometry.network.wall import networked

        # It places no pores, and a search must not take its answer where molecules are trapped.
        wall, (_, rho, r, _) = networked(posed.wall), posed.symbols
        if rho and not posed.membrane_permeability:
            may_have_pores = wall.route.graph.by_piece(*wall.route.porous) > 0
            wall.check_ways_out(may_have_pores, rho * wall.area / wall.pore_area(r))
        return WellMixedResult(posed)


class ExactOnANetwork(Theory):
    """Solves the graph of the tubules' axes, with no grid."""

    name = "exact"
    families = ("network",)
    advice = "Trust exact: it solves this very network, and its error is that of thin tubules."
    has_a_map = True
    figures = 4

    def _solve(self, posed: Posed) -> Result:
        from poreleak.theory.network.result import NetworkResult, RecoveryResult

        return RecoveryResult(posed) if posed.wall.regions.has_a_bleach else NetworkResult(posed)

    @property
    def guess(self) -> Theory:
        return WellMixed(self.effort)

    @property
    def stand_in(self) -> Theory:
        return (
            self  # its guess knows nothing of the way to the pores, which may be most of the time
        )

    @property
    def explaining(self) -> Theory:
        return self

    @property
    def tolerance(self) -> float:
        return 1e-5  # a large network's curve is projected, and is no smoother than this
