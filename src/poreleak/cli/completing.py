"""The shortest command that would work, when all that is wrong is that some keys are missing."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from poreleak.errors import UserError, collecting
from poreleak.parameters import keys

Typed = Mapping[str, Any]

FIRST_QUESTION = {
    "geometry": "vesicle",
    "radius": "5um",
    "pore_radius": "1nm",
    "diffusivity": "400um^2/s",
    "pore_count": "40",
}
# What is offered for a missing key, where its own example would not suit the first question's.
_OFFERED = FIRST_QUESTION | {"length": "20um", "thickness": "1um", "half_life": "6s"}
_OFFERED |= {"molecule_radius": "0.3nm", "open_probability": "0.3"}
# The keys that each key, or each geometry, may need beside it.
_MAY_NEED = {
    "cylinder": ("length",),
    "sheet": ("area",),
    "capsule": ("length",),
    "disc": ("thickness",),
    "ellipsoid": ("semi_axes",),
    "mesh": ("mesh_scale",),
    "network": ("network_scale",),
    "pores": ("scale",),
    "solve_for": ("half_life",),
    "flux": ("concentration",),
    "current": ("concentration", "charge"),
    "voltage": ("charge", "channel_length"),
    "drive": ("channel_length",),
    "partition": ("channel_length",),
    "hindrance": ("channel_length",),
    "conductance": ("conductivity", "channel_length"),
    "viscosity": ("molecule_radius",),
    "unbinding_rate": ("bound_fraction",),
    "cluster_gap": ("cluster_size",),
    "clustered": ("cluster_size",),
    "open_time": ("open_probability",),
    "released": ("at",),
}


@contextmanager
def offering_a_command(typed: Typed) -> Iterator[None]:
    """Add to any UserError from inside the command that would work, if more keys would do it."""
    try:
        yield
    except UserError as error:
        if not typed:
            raise UserError(
                f"nothing is asked; -h has more. Try:\n  {_line(FIRST_QUESTION)}"
            ) from None
        if added := _fewest_to_add(typed):
            offer = f"With your own values, this would work:\n  {_line({**typed, **added})}"
            error.restate(f"{error.reason}\n{offer}", error.key)
        raise


def _fewest_to_add(typed: Typed) -> dict[str, str]:
    """Add all that may be needed, and then take away each key that the question does without."""
    if _is_complete(typed):
        return {}
    wanted = _may_be_needed(typed)
    # An exit takes the place of the pores, and a measurement that of their count.
    attempts = [("pore_count", "pore_radius"), ("pore_count",), ()]
    trials = ({key: wanted[key] for key in wanted if key not in without} for without in attempts)
    added = next((trial for trial in trials if _is_complete({**typed, **trial})), {})
    for key in reversed(list(added)):
        fewer = {other: value for other, value in added.items() if other != key}
        if _is_complete({**typed, **fewer}):
            added = fewer
    return added


def _may_be_needed(typed: Typed) -> dict[str, str]:
    """Every key that these may call for, with a value for it, unless it is decided already."""
    unknown = str(typed.get("solve_for", "")).strip().lower()
    geometry = next((key for key in keys.FROM_A_FILE if key in typed), None)
    geometry = str(typed.get("geometry", geometry or FIRST_QUESTION["geometry"])).lower()
    geometry = keys.ALIASES.get(geometry, geometry)
    causes = (geometry, *typed, unknown, str(typed.get("layout")))
    names = [*FIRST_QUESTION, *(key for cause in causes for key in _MAY_NEED.get(cause, ()))]
    decided = {twin for key in (*typed, unknown) if key in keys.KEYS for twin in keys.twins_of(key)}
    decided |= {"geometry"} if geometry in keys.FROM_A_FILE else set()
    decided |= set(keys.MEASUREMENTS) if typed.keys() & keys.MEASUREMENTS else set()
    return {
        key: _OFFERED.get(key) or keys.KEYS[key].example
        for key in names
        if key not in decided and geometry in keys.KEYS[key].shapes
    }


def _is_complete(typed: Typed) -> bool:
    from poreleak.estimation.rehearsal import rehearse
    from poreleak.many.plan import Plan

    try:
        with collecting():
            rehearse(Plan.of(typed).cases[0].given)
    except UserError:
        return False
    return True


def _line(typed: Typed) -> str:
    """A command as a shell would take it back."""
    words = ["poreleak", "estimate"]
    for key, value in typed.items():
        words.append(keys.KEYS[key].option)
        if value is not True:
            # shlex would quote a power or a ±, which no shell minds.
            is_plain = shlex.quote(value.replace("^", "").replace("±", "")).count("'") == 0
            words.append(value if is_plain else shlex.quote(value))
    return " ".join(words)
