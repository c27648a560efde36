"""All that is measured of each trace: its rate or rates, how much left, and the doubts."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from poreleak.analysis.decays import levels, plate
from poreleak.analysis.decays.fit import SHORT, NoRate, TraceFit
from poreleak.analysis.decays.levels import Level, Sourced
from poreleak.analysis.decays.phases import Bounded
from poreleak.analysis.decays.share import Course, Line
from poreleak.analysis.decays.window import Window, window_of
from poreleak.parameters import values
from poreleak.readers.traces.trace import Trace, is_enough

Mapped = Callable[[Callable[[int], Window], range], Iterable[Window]]  # as `map` is

OWN_FULL_LEVEL = "full"  # as the key plateau
# A plateau that is this far from a trace's own full level was meant for it, and misses it.
PLATEAU_MISS = 0.03, 0.3  # of the span from zero to full
IMPOSSIBLE = 0.15  # by which a share is under 0 or over 1, beyond any dilution
BEYOND = 1.05  # times the record's length, past which `at` is only an extrapolation


@dataclass(frozen=True)
class FitKeys:
    """The user's keys that say how traces are fitted. A control trace comes with each trace."""

    window: tuple[float, float] | None = None
    plateau: float | str | None = None
    full: float | None = None
    at: float | None = None


class Prepared(NamedTuple):
    """A trace with all that its neighbours tell of it, so that it can be fitted alone."""

    trace: Trace
    keys: FitKeys
    window: Window
    full: Sourced | None
    is_full_in_doubt: bool = False  # it rests on a small step that no other trace shows


@dataclass
class Leak:
    """What one trace shows."""

    trace: Trace
    window: Window
    fit: TraceFit | None = None  # unless it has no rate
    course: Course | None = None  # unless it has too few readings
    share: Bounded | None = None
    warnings: list[str] = field(default_factory=list)  # but for the doubts of its fit

    @property
    def phases(self) -> tuple[Bounded, Bounded, Bounded] | None:
        """The fast rate, the slow rate and the fast share, if it has two phases."""
        if not (self.fit and self.course and (two := self.fit.two_phases)):
            return None
        return two.rate(0), two.rate(1), self.course.fast_share()


def prepared(
    traces: Sequence[Trace], keys: Sequence[FitKeys], mapped: Mapped = map
) -> Iterator[Prepared]:
    """Each trace with its window and its full level, which the others of its block help to find."""
    for _, members in itertools.groupby(zip(traces, keys, strict=True), lambda pair: pair[0].block):
        block, own_keys = map(list, zip(*members, strict=True))
        windows = _windows(block, own_keys, mapped)
        detergent = plate.shared_detergent(block, windows)
        control = _of_controls(block[0].controls)
        for trace, own, window in zip(block, own_keys, windows, strict=True):
            given = control if own.full is None else Sourced(Level(own.full), "as given")
            if given or not is_enough(trace.times[window.kept]):
                yield Prepared(trace, own, window, given)
            else:
                full = plate.full_by_detergent(trace, window, detergent, len(block))
                is_in_doubt = window.ends_in_a_small_step and not detergent
                yield Prepared(trace, own, window, full, is_in_doubt)


def _windows(traces: list[Trace], keys: list[FitKeys], mapped: Mapped) -> list[Window]:
    """Each trace's own window. One with no start is looked at again, where the others start."""

    def window_at(place: int, addition: float | None = None) -> Window:
        return window_of(traces[place].times, traces[place].signal, keys[place].window, addition)

    windows = list(mapped(window_at, range(len(traces))))
    if not (addition := plate.shared_addition(traces, windows)):
        return windows
    return [one if one.before else window_at(i, addition) for i, one in enumerate(windows)]


def _of_controls(controls: Sequence[Trace]) -> Sourced | None:
    if not controls:
        return None
    names = values.listed(control.label for control in controls)
    return Sourced(levels.of_controls(controls), f"the level of {names}")


def leak_of(ready: Prepared) -> Leak:
    """Fit one trace. One that has no rate says why, and may still have a share."""
    trace, keys, window = ready.trace, ready.keys, ready.window
    leak = Leak(trace, window, warnings=[*trace.warnings, *window.doubts])
    try:
        plateau = plateau_of(ready)
        if keys.plateau is not None and not plateau:
            leak.warnings.append("has no full level to be its plateau, which is fitted; give full")
        fit = TraceFit(trace, keys.window, plateau, window)
    except NoRate as error:
        leak.warnings.append(str(error))
        leak.course = _unchanged(ready) if is_enough(trace.times[window.kept]) else None
    else:
        leak.course = _course_of(fit, ready, plateau)
        if fit.why_no_rate:
            leak.warnings.append(fit.why_no_rate)
        else:
            leak.fit = fit
    if leak.course:
        _add_share(leak, leak.course, ready)
    return leak


def plateau_of(ready: Prepared) -> Level | None:
    """The signal's final value, if the keys give it."""
    keys = ready.keys
    if isinstance(keys.plateau, float | int):
        return Level(keys.plateau)
    if keys.plateau is None:
        return None
    full = ready.full
    if not full and ready.window.before:  # it may follow a bleach
        free = TraceFit(ready.trace, keys.window, None, ready.window)
        full = _course_of(free, ready, None).full
    return full.level if full else None


def _unchanged(ready: Prepared) -> Course:
    return Course(ready.trace, ready.window, Line(ready.trace, ready.window), full=ready.full)


def _course_of(fit: TraceFit, ready: Prepared, plateau: Level | None) -> Course:
    """The course by the better of the fits."""
    if not fit.changes:
        return _unchanged(ready)
    model = fit.one_phase if fit.why_no_rate else fit.two_phases or fit.one_phase
    return Course(ready.trace, ready.window, model, plateau, ready.full)


def _add_share(leak: Leak, course: Course, ready: Prepared) -> None:
    """Find the share that has left, and the reasons to doubt it."""
    if not course.full:
        return
    keys, duration = ready.keys, course.model.times[-1]
    if keys.at is None and not leak.fit and _is_still_going(course):
        by_the_end = course.share(duration - course.start.value)
        assert by_the_end
        leak.share = by_the_end._replace(high=max(by_the_end.high, 1))
        leak.warnings.append("its share is what had left by the end, and more may; give at")
    else:
        leak.share = course.share(keys.at)
    assert leak.share
    if keys.at and keys.at > BEYOND * (duration - course.start.value):
        leak.warnings.append("its record ends before the time at, so its share is extrapolated")
    if ready.is_full_in_doubt:
        leak.warnings.append(
            "its full level follows a small step; if no detergent did that, give full"
        )
    if leak.share.low > 1 + IMPOSSIBLE or leak.share.high < -IMPOSSIBLE:
        leak.warnings.append(
            "its share is not between 0 and 1, so its full level is wrong; give full"
        )
    if isinstance(keys.plateau, float | int) and _misses_the_full_level(keys.plateau, course):
        leak.warnings.append(
            "its own full level is not the plateau that was given, and its rate depends on that; "
            f"give plateau {OWN_FULL_LEVEL} if it will all leak"
        )


def _is_still_going(course: Course) -> bool:
    """Whether a signal that changes is far from its plateau when its record ends."""
    model = course.model
    return not isinstance(model, Line) and model.rates[-1] * model.times[-1] < SHORT


def _misses_the_full_level(plateau: float, course: Course) -> bool:
    """Whether one plateau for all is near this trace's full level, and yet not at it."""
    assert course.full
    full, zero = course.full.level.value, course.zero.level.value
    least, most = PLATEAU_MISS
    miss = abs((plateau - full) / (full - zero))
    return not isinstance(course.model, Line) and least < miss < most
