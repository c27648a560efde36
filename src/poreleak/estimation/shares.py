"""How the mean time divides between the things that hold a molecule back."""

from typing import NamedTuple

from poreleak.theory.base import Result


class Shares(NamedTuple):
    """The parts of the mean time, which add up to one."""

    wall: float  # getting to it
    search: float  # for a pore or an exit
    channel: float
    outside: float  # all that a bath adds
    bound: float

    @classmethod
    def of(cls, result: Result, free_time: float, mean_time: float) -> "Shares":
        """The theory gives every part but the search, which has what is left of the free time."""
        channel = result.posed.symbols.channel
        by_pores = 1 - (result.share_exit or 0) - (result.share_lipid or 0)
        outside = result.time_behind(channel.bath_resistance) + by_pores * channel.bath_delay
        along = result.time_behind(channel.resistance) + by_pores * channel.delay - outside
        search = free_time - result.time_to_reach - along - outside
        parts = [max(part, 0) for part in (result.time_to_reach, search, along, outside)]
        free = free_time / mean_time
        return cls._make([*(free * part / sum(parts) for part in parts), 1 - free])

    def columns(self) -> dict[str, float]:
        return {f"share_{name}": share for name, share in self._asdict().items()}
