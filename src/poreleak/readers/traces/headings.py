"""What the name of a column says that it holds."""

import re

from poreleak.errors import UserError
from poreleak.parameters import units

_BEFORE_TIME = r"elapsed|kinetic|avg\.?|average|meas\.?|measurement|rel\.?|relative|run|read"
_UNIT = r"[mµμun]?s|m?secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?"
# Arrow's engine runs these too, and it cannot look ahead.
TIME = (
    rf"#?\s*(?:(?:(?:{_BEFORE_TIME})[ _]?)?(?:time(?:stamp|[ _]?point)?|zeit|temps|tiempo|elapsed)"
    rf"(?:[^a-z°].*)?|(?:t|axis)(?:[ _/(\[,]+(?:in )?(?:{_UNIT})[\])]?)|t"
    rf"|[\[(](?:{_UNIT})[\])]|sec|secs|seconds|minutes|hours)"
)
_COUNTER = r"(?:kinetic )?(?:cycle|index|frame|slice|reading|repeat|point|row|n[or])s?"
_COUNTER += r"\.?(?:[ _]?(?:n[or]\.?|number|index|#))?|#|unnamed: 0"
_TEMPERATURE = r"t[°º�].*|temp(?:eratur[ea]?)?(?:[^a-z].*)?|température.*|.*[\[(]\W?c[\])]|t"
_IDENTITY = r"(?:well|plate|roi|region|cell|sample|replicate|rep|track|trace|vesicle|channel|ch"
_IDENTITY += r"|id|label|name|condition|group|col|column)(?:[ _]?(?:id|name|n[or]\.?|number))?"
_STATISTIC = re.compile(  # ImageJ's, with a region's number or its name in brackets
    r"(Mean|Area|StdDev|StDev|Mode|Min|Max|[XY]M?|Perim\.|B[XY]|Width|Height|Major|Minor|Angle"
    r"|Circ\.|Feret(?:[XY]|Angle)?|MinFeret|IntDen|RawIntDen|Median|Skew|Kurt|%Area|AR|Round"
    r"|Solidity|Ch|Slice|Frame|Length|MinThr|MaxThr)(\d*|[(（].*)",
    re.IGNORECASE,
)
_WELL = re.compile(r"([A-P])[ _-]?0?([1-9]|1\d|2[0-4])")
_WORDS = {"sec": "s", "secs": "s", "msec": "ms", "mins": "min", "hr": "h", "hrs": "h", "m": "min"}


def _is(pattern: str, heading: str) -> bool:
    """Whether the whole heading matches, in any case, and with or without NumPy's "#"."""
    return bool(re.fullmatch(rf"(?is)#?\s*(?:{pattern})", heading))


def is_time(heading: str) -> bool:
    return _is(TIME, heading)


def is_counter(heading: str) -> bool:
    """Whether it names a count of the readings, as Cycle Nr. and Frame do."""
    return _is(_COUNTER, heading)


def is_temperature(heading: str) -> bool:
    return _is(_TEMPERATURE, heading)


def is_identity(heading: str) -> bool:
    """Whether it names a column that says which trace a row is of, as Well and ROI do."""
    return _is(_IDENTITY, heading)


def other_statistics(headings: list[str]) -> set[str]:
    """The headings of ImageJ's other statistics, for each region that also has a mean."""
    found = [match for match in map(_STATISTIC.fullmatch, headings) if match]
    regions = {match[2] for match in found if match[1].lower() == "mean"}
    return {match[0] for match in found if match[1].lower() != "mean" and match[2] in regions}


def well_in(name: str) -> tuple[int, int] | None:
    """The row and column, from 0, of a name such as B03 or Blank (B3)."""
    for word in (name, *re.split(r"[\s()\[\]]+", name)):
        if well := _WELL.fullmatch(word):
            return ord(well[1]) - ord("A"), int(well[2]) - 1
    return None


def unit_in(heading: str) -> str | None:
    """A heading's unit of time, as in Time [s], t_ms or time in min."""
    bracketed = re.findall(r"[\[(]\s*(\w+)\.?\s*[\])]", heading)
    rest = re.sub(r"(?i)^(?:.*(?:time|zeit|temps|tiempo|elapsed)|#?\s*t(?![a-z]))", "", heading)
    for unit in (*bracketed[::-1], re.sub(r"^[\W_]*(in\s)?|\W*$", "", rest)):
        if re.fullmatch(r"[^\W\d]+|\d+ ?[^\W\d]+", unit) and _is_unit(unit):
            return unit
    return None


def _is_unit(text: str) -> bool:
    try:
        return seconds_in(text) > 0
    except UserError:
        return False


def seconds_in(unit: str) -> float:
    """The size of a unit of time, such as min or 30 s."""
    unit = _WORDS.get(unit.lower(), unit)
    if usual := {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}.get(unit):
        return usual  # without the wait for pint
    text = unit if unit[:1].isdigit() else f"1 {unit}"
    if (seconds := units.quantity("time_unit", text, units.TIME, "min")) <= 0:
        raise UserError(f"must be above zero; got {unit}", key="time_unit")
    return seconds
