"""What cannot go with a bleached region, whose molecules are counted only while they are in it."""

from poreleak.errors import UserError
from poreleak.parameters.given import Given

_NO_MEMBRANE_IS_SEEN = "a recovery does not measure it; give half_life or decay"
# Each key, with the reason and what would work.
_NOT_BESIDE_IT = {
    "start": "molecules start in the bleached region; give one of them",
    "outside_volume": "no theory here lets bleached molecules come back in; leave it out",
    "lifetime": "a recovery has no escaped_fraction; leave it out",
    "concentration": "a recovery has no flux; leave it out",
    **dict.fromkeys(("flux", "current", "permeability", "kappa_hat"), _NO_MEMBRANE_IS_SEEN),
}


def check(given: Given) -> None:
    """Refuse a key that is given, or sought, beside a bleach that it cannot go with."""
    if "bleach" not in given:
        return
    for key, reason in _NOT_BESIDE_IT.items():
        if key in given or key == str(given.get("solve_for")).strip().lower():
            raise UserError(f"cannot go with bleach, since {reason}", key=key)
