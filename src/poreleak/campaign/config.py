"""Every key of a config, with its default and its check."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ValidationError, ValidationInfo, model_validator

from poreleak import values
from poreleak.errors import UserError
from poreleak.lab import units
from poreleak.point import checked
from poreleak.run import DEFAULT_DT, DEFAULT_PARTICLES, DEFAULT_SEED, checked_setting
from poreleak.theory.limits import MOST_PORES, USUAL_PORE_LIMIT

MOST_POINTS = 100_000
Check = Callable[[str, Any], Any]


def one(check: Check) -> BeforeValidator:
    def validate(value: Any, info: ValidationInfo) -> Any:
        return check(str(info.field_name), value)

    return BeforeValidator(validate)


def axis(check: Check) -> BeforeValidator:
    """One value, a list or a range."""

    def expand(key: str, value: Any) -> list[Any]:
        found = []
        for item in value if isinstance(value, list) else [value]:
            found += _range(key, item, check) if isinstance(item, dict) else [check(key, item)]
        if not found:
            raise UserError(f"{key}: is empty, so the grid has no points")
        return list(dict.fromkeys(found))

    return one(expand)


def _range(key: str, given: dict[str, Any], check: Check) -> list[Any]:
    _check_keys(given, ("from", "to", "points", "scale"), f"{key}: ")
    if missing := [name for name in ("from", "to", "points") if name not in given]:
        raise UserError(f"{key}: a range needs from, to and points, and {missing[0]} is missing")
    first, last = check(key, given["from"]), check(key, given["to"])
    count = values.whole_number(f"{key}: points", given["points"], 1, MOST_POINTS)
    is_log = (
        values.choice(f"{key}: scale", given.get("scale", "linear"), ("linear", "log")) == "log"
    )
    if isinstance(first, str):
        raise UserError(f"{key}: takes one value or a list, not a range")
    if is_log and min(first, last) <= 0:
        raise UserError(f"{key}: a log range cannot reach 0")
    if type(first) is not type(last) and first and last:
        raise UserError(f"{key}: give a unit to both ends of the range, or to neither")
    spread = (np.geomspace if is_log else np.linspace)(first, last, count)
    if isinstance(first, int):
        return [round(value) for value in spread]
    return [type(first or last)(values.significant(value, 4)) for value in spread]


def _check_keys(given: dict[str, Any], known: Any, prefix: str = "") -> None:
    for key in given:
        if key not in known:
            raise UserError(f"{prefix}{key}: unknown key. {values.suggest(str(key), known)}")


def _path(key: str, value: Any) -> str:
    if not isinstance(value, str | int | float) or not str(value).strip():
        raise UserError(f"{key}: expected a path, got {value!r}")
    return str(value)


def _results(key: str, value: Any) -> str:
    if set(path := _path(key, value)) & set("{}\n\0"):
        raise UserError(
            f"{key}: Snakemake cannot use a folder with braces or line breaks in its name"
        )
    return str(Path(path).expanduser())


def _max_time(key: str, value: Any) -> float | None:
    return checked_setting(key, None if str(value).lower() in ("none", "null") else value)


def _flag(key: str, value: Any) -> bool:
    return values.choice(key, value, ("true", "false", "yes", "no")) in ("true", "yes")


def _pore_limit(key: str, value: Any) -> int:
    return values.whole_number(key, value, 0, MOST_PORES)


class Strict(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise UserError(f"expected keys such as geometry and rho, got {given!r}")
        _check_keys(given, cls.model_fields)
        return given


Values = list[Any] | None  # Any, or pydantic would turn Nanometres into plain floats


class Block(Strict):
    """Every combination of its axes is a point."""

    geometry: Annotated[list[str], axis(checked)]
    rho: Annotated[Values, axis(checked)] = None
    r_hat: Annotated[Values, axis(checked)] = None
    ell_hat: Annotated[Values, axis(checked)] = None
    pore_radius: Annotated[Values, axis(units.length)] = None
    channel_length: Annotated[Values, axis(units.length)] = None
    layout: Annotated[Values, axis(checked)] = None
    layout_seed: Annotated[Values, axis(checked)] = None
    cluster_size: Annotated[Values, axis(checked)] = None
    cluster_gap: Annotated[Values, axis(units.length_or_number)] = None
    pores: Annotated[Values, axis(_path)] = None
    scale: Any = None
    box: Any = None
    particles: Annotated[int | None, one(checked_setting)] = None
    method: Annotated[Values, axis(checked_setting)] = None
    dt: Annotated[Values, axis(checked_setting)] = None
    max_time: Annotated[float | None, one(_max_time)] = None


def _blocks(key: str, value: Any) -> list[Any]:
    blocks = value if isinstance(value, list) else [value]
    if not any(blocks):
        raise UserError(f"{key}: is empty; give geometry, rho and r_hat")
    return blocks


class Config(Strict):
    particles: Annotated[int, one(checked_setting)] = DEFAULT_PARTICLES
    seed: Annotated[int, one(checked_setting)] = DEFAULT_SEED
    results: Annotated[str, one(_results)] = "results"
    method: Annotated[str, one(checked_setting)] = "stars"
    dt: Annotated[float, one(checked_setting)] = DEFAULT_DT
    max_time: Annotated[float | None, one(_max_time)] = None
    radius: Annotated[float | None, one(units.quantity)] = None
    diffusivity: Annotated[float | None, one(units.quantity)] = None
    exact_pore_limit: Annotated[int, one(_pore_limit)] = USUAL_PORE_LIMIT
    paper_figures: Annotated[bool, one(_flag)] = False
    grid: Annotated[list[Block], one(_blocks)]


def validated(raw: dict[str, Any]) -> Config:
    try:
        return Config.model_validate(raw)
    except ValidationError as errors:
        error = errors.errors()[0]
    place = error["loc"]
    where = f"grid block {int(place[1]) + 1}: " if len(place) > 1 else ""
    if error["type"] == "missing":
        raise UserError(f"{where}{place[-1]}: is missing")
    raise UserError(where + error["msg"].removeprefix("Value error, "))
