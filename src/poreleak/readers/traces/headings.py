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
# Gen5 writes T°, whose sign survives few encodings.
_TEMPERATURE = (
    r"t[°º�∞¡Â].*|t|(?:.*[^a-z])?temp(?:[eé]ratur[ea]?)?(?:[^a-z].*)?|.*[\[(]\W?c[\])]|.*[°º]c"
)
_SETTING = (
    r"(?:.*[^a-z])?humidity.*|(?:gain|barcode|flashes|exposure|wavelength|z[ -]?position|events?"
)
_SETTING += r"|marker|injection|shak(?:er|ing)|status)(?:\s*[\[(/].*)?"
_OBJECT = r"well|roi|region|cell|sample|replicate|track|trace|vesicle|guv|cuvette|channel|ch"
_OBJECT += r"|pos|position|site|field|filter|wavelength(?: ?[\[(]nm[\])])?"
_NUMBERED = r"(?:[ _]?(?:id|name|n[or]\.?|num|number))?"
_IDENTITY = rf"(?:{_OBJECT}|plate|rep|id|label|name|condition|group|col|column){_NUMBERED}"
_STATISTIC = re.compile(  # ImageJ's, with a region's number or its name in brackets
    r"(Mean|Area|StdDev|StDev|Mode|Min|Max|[XY]M?|Perim\.|B[XY]|Width|Height|Major|Minor|Angle"
    r"|Circ\.|Feret(?:[XY]|Angle)?|MinFeret|IntDen|RawIntDen|Median|Skew|Kurt|%Area|AR|Round"
    r"|Solidity|Ch|Slice|Frame|Length|MinThr|MaxThr)(\d*|[(（].*)",
    re.IGNORECASE,
)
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


def names_an_object(heading: str) -> bool:
    """Whether it names a column whose values can only be different traces, and never phases."""
    return _is(f"(?:{_OBJECT}){_NUMBERED}", heading)


def is_setting(heading: str) -> bool:
    """Whether it names what an instrument logs beside its readings, as Gain and Humidity do."""
    return _is(_SETTING, heading) or is_temperature(heading)


def other_statistics(headings: list[str]) -> set[str]:
    """The headings of ImageJ's other statistics, for each region that also has a mean."""
    found = [match for match in map(_STATISTIC.fullmatch, headings) if match]
    regions = {match[2] for match in found if match[1].lower() == "mean"}
    return {match[0] for match in found if match[1].lower() != "mean" and match[2] in regions}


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
