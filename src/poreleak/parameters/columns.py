"""Every column of a result that needs more than its name, declared once.

A column that is not here holds a plain number. One that reports a key is named by that key, in
`keys.py`. The order is that of the lines in `estimate`'s table.
"""

from dataclasses import dataclass
from typing import Any, Literal

from poreleak.parameters import keys

PERCENT = 100


@dataclass(frozen=True)
class Column:
    """What a column holds, and how the outputs treat it."""

    name: str
    label: str = ""  # of its line in `estimate`'s table, if it has one
    factor: float = 1  # by which that line multiplies it
    holds: Literal["number", "count", "whole", "text", "flag"] = "number"
    is_about_pores: bool = False  # so it is empty where there are none
    rests_on_a_size: bool = False  # so it is empty for a pore that is known by its permeability
    is_in_own_time: bool = False  # so it is empty where no diffusivity gives R²/D a meaning
    is_of_an_escape: bool = False  # so it is empty for the recovery of a bleached region
    is_optional: bool = False  # so it is left out unless its key is given
    has_interval: bool = False  # whether a decay gives it `_low` and `_high`

    @property
    def is_a_float(self) -> bool:
        """Whether it is one in a theory's answer, where a count may be a fraction."""
        return self.holds in ("number", "count")

    @property
    def is_an_integer(self) -> bool:
        """Whether it is one in a simulation's summary."""
        return self.holds in ("whole", "count")


# fmt: off
_DECLARED = [
    Column("rho", "open fraction ρ (%)", PERCENT, is_about_pores=True, rests_on_a_size=True,
           has_interval=True),
    Column("pore_count", "pores or channels", holds="count", is_about_pores=True,
           has_interval=True),
    Column("total_pores", is_about_pores=True, has_interval=True),
    Column("density_per_um2", "density (per µm²)", is_about_pores=True, has_interval=True),
    Column("spacing", "spacing (R)", is_about_pores=True),
    Column("spacing_nm", "spacing (nm)", is_about_pores=True),
    Column("kappa", "rate κ (D/R²)", is_in_own_time=True),
    Column("kappa_hat", "κ/κ_max", is_of_an_escape=True),
    Column("slope", "slope m", rests_on_a_size=True),
    Column("mean_time", "mean time (R²/D)", is_in_own_time=True),
    Column("kappa_per_s", "rate κ (per s)", has_interval=True),
    Column("mean_time_s", "mean time (s)", has_interval=True),
    Column("half_life_s", "half-life (s)", has_interval=True),
    Column("flux_per_s", "steady flux (per s)"),
    Column("current_pa", "current (pA)"),
    Column("permeability_um_per_s", "permeability (µm/s)", is_of_an_escape=True),
    Column("free_permeability_um_per_s", "membrane's own (µm/s)", is_of_an_escape=True),
    Column("escaped_fraction", "escaped in time (%)", PERCENT),
    Column("released_fraction", "released (%)", PERCENT),
    Column("share_exit", "by an exit (%)", PERCENT),
    Column("error", "error at most (%)", PERCENT),
    Column("pore_permeability_um3_per_s", is_about_pores=True, is_optional=True),
    *(Column(name, is_optional=True) for name in (
        "conductance_ns", "conductivity_s_per_m", "outside_volume_um3", "at_s",
        "membrane_permeability_um_per_s", "radius_spread", "open_time_s", "formation_rate_per_s")),
    *(Column(name, is_about_pores=True, rests_on_a_size=True) for name in (
        "rho_actual", "r_hat", "ell_hat", "pore_radius_nm", "channel_length_nm",
        "drive", "partition", "hindrance")),
    Column("layout", holds="text", is_about_pores=True),
    Column("outside", holds="text", is_about_pores=True, rests_on_a_size=True),
    *(Column(name, holds="whole") for name in (
        "particles", "escaped", "layout_seed", "cluster_size", "points")),
    *(Column(name, holds="text") for name in (
        "pore_file", "mesh_file", "network_file",
        "where", "trace", "theory", "warnings", "occupancy",
        *keys.REGIONS)),
    Column("trusted", holds="flag"),
]
# fmt: on

COLUMNS = {column.name: column for column in _DECLARED}
# These end a summary, in this order, since a script may take the earlier columns by their place.
LAST_IN_A_SUMMARY = (
    "share_exit",
    "kappa_grid",
    "bound_fraction",
    "unbinding_rate_per_s",
    "lifetime_s",
    "escaped_fraction",
    *keys.names_in("From where, to where"),
    "free_permeability_um_per_s",
    "pore_permeability_um3_per_s",
    "conductance_ns",
    "conductivity_s_per_m",
)
# These begin an answer's row, for the same reason. Any other column comes after them.
_FIRST_IN_AN_ANSWER = frozenset(
    """
    rho pore_count r_hat ell_hat spacing spacing_nm radius_nm total_pores density_per_um2
    pore_radius_nm channel_length_nm diffusivity_um2_per_s concentration_mm molecule_radius_nm
    voltage_mv temperature_k bound_fraction unbinding_rate_per_s lifetime_s charge
    open_probability volume_um3 area_um2 drive partition hindrance outside kappa kappa_hat
    mean_time kappa_per_s permeability_um_per_s mean_time_s mean_time_se_s half_life_s
    flux_per_s current_pa slope share_wall share_search share_channel share_outside share_bound
    escaped_fraction trusted share_exit error start exit pores_in viscosity_mpa_s
    """.split()  # noqa: SIM905
)


def in_their_places(row: dict[str, Any]) -> dict[str, Any]:
    """An answer's row, with the columns that scripts count on before all the others."""
    plain = {name: name.removesuffix("_low").removesuffix("_high") for name in row}
    return {name: row[name] for name in row if plain[name] in _FIRST_IN_AN_ANSWER} | row


def column(name: str) -> Column:
    return COLUMNS.get(name) or Column(name)
