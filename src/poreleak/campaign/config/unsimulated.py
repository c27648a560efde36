"""A point that a campaign answers by theory, in the place of a run."""

from poreleak.parameters.given import Json
from poreleak.problem.run import THEORY, Run


class Unsimulated(Run):
    """A point of `method: theory`. It has rows and figures, but no table."""

    is_simulated = False

    def __post_init__(self) -> None:
        """The limits that a run checks are those of a simulation, so none applies."""

    @property
    def name(self) -> str:
        return f"{self.point.name}_{THEORY}"

    def parameters(self) -> dict[str, Json]:
        return self.point.parameters() | {"method": THEORY}
