"""Takes away a background B, and the fading that a reference shows: (F − B)/(F_ref − B)."""

from dataclasses import replace

import numpy as np

from poreleak.errors import UserError, inform, warn
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace


def corrected(traces: list[Trace], background: list[Trace], reference: list[Trace]) -> list[Trace]:
    """The traces less the background and over the reference. Several of either are averaged."""
    for key, verb, used in (
        ("background", "Subtracted", background),
        ("reference", "Divided by", reference),
    ):
        for trace in used:
            if len(trace.times) < 2:
                raise UserError(f"{trace.label} has no readings", key=key)
            for warning in trace.warnings:
                warn(f"{key}: {trace.label}: {warning}")
        if used:
            inform(f"{verb} {values.listed(trace.label for trace in used)}.")
    if not (background or reference):
        return traces
    return [_corrected(trace, background, reference) for trace in traces]


def _corrected(trace: Trace, background: list[Trace], reference: list[Trace]) -> Trace:
    """One trace, without the readings for which either correction is lacking."""
    floor = _mean_at(trace.times, background) if background else 0.0
    scale = _mean_at(trace.times, reference) - floor if reference else np.ones(len(trace.times))
    is_kept = (scale > 0) & np.isfinite(trace.signal - floor)
    if len(is_kept) and reference and np.mean(scale <= 0) > 0.5:
        raise UserError("is not above the background; are the two exchanged?", key="reference")
    warnings = trace.warnings
    if lost := int((~is_kept).sum()):
        warnings += (
            f"{values.counted(lost, 'reading')} left out, for want of a reference or background",
        )
    signal = (trace.signal - floor)[is_kept] / scale[is_kept]
    return replace(trace, times=trace.times[is_kept], signal=signal, warnings=warnings)


def _mean_at(times: np.ndarray, traces: list[Trace]) -> np.ndarray:
    """The traces' mean at these times. Wells are read in turn, so each reaches a step further."""
    found = []
    for trace in traces:
        step = np.median(np.diff(trace.times))
        is_covered = (times >= trace.times[0] - step) & (times <= trace.times[-1] + step)
        found.append(np.where(is_covered, np.interp(times, trace.times, trace.signal), np.nan))
    return np.mean(found, axis=0)
