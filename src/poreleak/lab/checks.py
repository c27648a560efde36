"""Keys of an organelle that cannot be used with the others."""

from poreleak.errors import UserError
from poreleak.geometry.walls import Wall
from poreleak.parameters import keys
from poreleak.parameters.given import Given

OF_PORES = (*keys.names_in("How many pores", "A pore"), "pores_in", "voltage")
OF_PORES += ("occupancy", "open_time", "formation_rate")


def says_nothing_of_pores(given: Given) -> None:
    """Refuse any key about pores, for an organelle that has none."""
    for key in given.only(OF_PORES):
        why = (
            "give their count too" if "membrane_permeability" in given else "an exit has no channel"
        )
        raise UserError(f"is not used, since there are no pores; {why}", key=key)


def needs_no_unit(given: Given) -> None:
    """Refuse a length in nm, for an organelle whose file has no unit."""
    if any(given.get(key) for key in ("pore_radius", "channel_length", "molecule_radius")):
        shapes = [(name, f"{name}_scale") for name in given.only(keys.FROM_A_FILE)]
        file, key = next(iter(shapes), ("pores", "scale"))
        raise UserError(
            f"does not say its unit; give {key}, such as 1nm, or use r_hat", key=given[file]
        )


def unused(
    given: Given, wall: Wall, radius_nm: float | None, flux_needs: str | None
) -> dict[str, str]:
    """The keys that were given and change nothing, each with the reason."""
    reasons: dict[str, str] = {}
    if radius_nm is None:
        scaled = given.only(("diffusivity", "viscosity", "length", "area"))
        example = keys.KEYS[wall.size_key].example
        reasons = dict.fromkeys(scaled, f"{wall.size_key} is needed with it, such as {example}")
    elif wall.size_key == "radius" and abs(given.get("radius", radius_nm) / radius_nm - 1) > 1e-3:
        reasons["radius"] = f"the file of pores gives {radius_nm:.5g} nm"
    if "concentration" in given and flux_needs:
        reasons["concentration"] = f"a flux needs {flux_needs} too"
    if "temperature" in given and not given.only(("voltage", "viscosity")):
        reasons["temperature"] = "it matters only with voltage or viscosity"
    if "charge" in given and not given.only(("voltage", "concentration")):
        reasons["charge"] = "it matters only with voltage, or with concentration for a current"
    return reasons
