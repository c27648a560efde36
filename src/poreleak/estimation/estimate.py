"""Puts one question to every theory."""

import functools
import math
from contextlib import suppress
from typing import Any

import numpy as np

from poreleak.analysis.decays.fit import TraceFit
from poreleak.errors import NoPrediction, UserError, about, inform, warn
from poreleak.estimation import inverse, question
from poreleak.estimation.answer import Answer
from poreleak.estimation.counts import Count
from poreleak.estimation.decay import Decay
from poreleak.estimation.grid_search import GridSearch
from poreleak.estimation.measurements import Measurement, Underspecified, measurement_of
from poreleak.estimation.question import Question
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.theory import refined, rough
from poreleak.theory.prediction import THEORIES

# Earlier releases took these without a word where they could not be used.
_LENIENT = ("diffusivity", "length", "area")
_WITH_INTERVALS = (
    "rho",
    "pore_count",
    "total_pores",
    "density_per_um2",
    "kappa_per_s",
    "mean_time_s",
    "half_life_s",
)


class Estimate:
    def __init__(self, given: Given, fit: TraceFit | None = None) -> None:
        """A `fit` is that of the decay, if the caller has read it and reports its doubts."""
        self.given, self._fit = given, fit
        self.answers: dict[str, Answer] = {}
        self.bounds: dict[str, list[Answer]] = {}  # at the ends of a decay's interval
        self.doubts: dict[str, str] = {}  # why an answer is absent or unreliable
        self.unknown: inverse.Unknown | None = None
        self.decay: Decay | None = None
        self.curve: np.ndarray | None = None  # that was fitted to the decay
        self._measured: Measurement | None = None
        self._margin = 1.0  # the factor by which a decay's rate may be off
        self.question = given.group(Question)
        self._described = question.organelle_keys(given, "decay" in given)
        self.theories = THEORIES[:-1] if question.needs_no_grid(given) else THEORIES
        self._search: GridSearch | None = None
        self.decay_doubts: list[str] = []
        self.asides: list[str] = []  # about theories other than the one to trust

        measured = question.measurement_in(given)
        if measured:
            self._inverse(measured)
        else:
            self._forward()
        self.best.organelle.name_unused(_LENIENT)
        _ = self.best.organelle.phi  # that it can be known
        self._judge()

    @property
    def trusted(self) -> str | None:
        if "grid" in self.theories:
            return None if "grid" in self.doubts else "grid"
        return self.best.theory

    @property
    def best(self) -> Answer:
        reliable = (name for name in reversed(self.theories) if name not in self.doubts)
        return next(self.answers[n] for n in ("grid", *reliable, *THEORIES) if n in self.answers)

    def _forward(self) -> None:
        organelle = Organelle.of(self._described)
        _ = organelle.point  # that such pores can exist
        for theory in self.theories:
            try:
                if theory == "grid":
                    answer = Answer.by_grid(organelle, self.question.grid_tolerance)
                elif theory == "exact":
                    answer = Answer.by_solver(organelle, self.question.exact_pore_limit)
                else:
                    answer = Answer.by_formula(theory, organelle)
                self.answers[theory] = answer
            except NoPrediction as error:
                self.doubts[theory] = str(error)
        if not self.answers:
            raise UserError(f"{self.doubts['grid']}; use poreleak simulate")

    def _inverse(self, key: str) -> None:
        self.unknown = inverse.Unknown(self.question.solve_for, self._described)
        if key == "decay":
            self.decay = Decay(self._fit or _fit_of(self.given), self.unknown.key)
        self._measured = measured = measurement_of(
            key, self.decay or self.given[key], self._described
        )
        self.answers = self._solved(measured, self.doubts)
        if not self.answers or (
            self.unknown.is_count and not self.answers.keys() & {"model", "grid"}
        ):
            raise NoPrediction(self.doubts.get("grid") or self.doubts["model"])
        if self.decay:
            self._bound(self.decay, measured)

    def _solved(self, measured: Measurement, doubts: dict[str, str]) -> dict[str, Answer]:
        """For each theory that has an answer."""
        assert self.unknown
        results, u = {}, None
        for theory in self.theories:
            try:
                if theory == "grid":
                    self._search = self._search or GridSearch(
                        self.unknown, self.question.grid_tolerance
                    )
                    u, answer = self._search.solved(measured, u)
                elif theory != "model" and "grid" in self.theories:
                    raise NoPrediction("it is for a sheet, cylinder or sphere")
                elif theory == "model" and question.has_exits(self.given):
                    raise NoPrediction("no formula knows of exits")
                elif theory != "exact":
                    u = inverse.by_formula(theory, self.unknown, measured)
                    answer = self.unknown.by_formula(theory, u)
                elif u is None:
                    raise NoPrediction(doubts["model"])
                else:
                    u, answer = inverse.by_solver(
                        self.unknown, measured, u, self.question.exact_pore_limit
                    )
                results[theory] = answer
            except Underspecified:
                raise
            except UserError as error:
                doubts[theory] = str(error)
        return results

    def _bound(self, decay: Decay, measured: Measurement) -> None:
        self.curve = decay.curve_of(self.best)
        self.decay_doubts = list(decay.fit.doubts(self.curve))
        rates = decay.interval(self.best, self.curve)
        self._margin = rates[1] / decay.rate
        ends = [self._solved(measured._replace(value=rate), {}) for rate in rates]
        for theory in self.answers:
            if all(theory in end for end in ends):
                self.bounds[theory] = [end[theory] for end in ends]
        if self.best.theory not in self.bounds:
            self.decay_doubts.append("the interval reaches past what is possible, so none is given")
        for doubt in () if self._fit else self.decay_doubts:
            warn(f"{self.given['decay']}: {doubt}")

    @functools.cached_property
    def count(self) -> Count | None:
        """If one was sought."""
        if not (self.unknown and self.unknown.is_count and self._measured):
            return None
        return Count.of(self.best, self._measured, self._margin)

    @functools.cached_property
    def caveats(self) -> list[str]:
        """Why the answer may be far less sure than its arithmetic."""
        organelle, is_count = self.best.organelle, bool(self.unknown and self.unknown.is_count)
        about_count = self.count.doubt if self.count else None
        rounding = None if is_count else organelle.counting.rounding_caution()
        return list(filter(None, (about_count, rounding, organelle.pore.caution)))

    def _judge_the_grid(self) -> None:
        if not (solution := self.best.solution):
            warn(f"grid has no answer: {self.doubts['grid']}")
            return warn(f"this is only rough: {rough.CAUTION}. Simulate it for the true rate")
        if doubt := solution.doubt or solution.doubt_of_the_curve:
            self.doubts["grid"] = doubt
            warn(f"grid is not to be trusted: {doubt}. Use poreleak simulate")
        elif solution.error > self.question.grid_tolerance:
            inform(f"The grid's error is {solution.error:.1%}, and its budget allows no less.")
        if self.unknown and self.unknown.is_count:
            spread = "at random" if self.given.get("layout") == "random" else "evenly"
            inform(f"The count assumes that the pores are spread {spread}; see layout.")
        if (
            self.unknown
            and self._search
            and self.unknown.stride * abs(self._search.slope) < 10 * solution.error
        ):
            warn(
                f"the measurement depends so little on {self.unknown.key} that "
                "the grid's error leaves it unsure"
            )

    def _judge(self) -> None:
        if "grid" in self.theories:
            return self._judge_the_grid()
        if answer := self.answers.get("refined"):
            organelle = answer.organelle
            try:
                if organelle.amount is None:
                    organelle = Organelle.of(self._described | {"rho": answer.rho})
                if reason := refined.outside_range(organelle.point):
                    self.doubts["refined"] = reason
            except UserError as error:
                self.doubts["refined"] = str(error)
        for name in (name for name in THEORIES if name in self.doubts):
            problem = "may be more than 1% off" if name in self.answers else "has no answer"
            self.asides.append(f"{name} {problem}: {self.doubts[name]}")

    def described(self) -> dict[str, dict[str, Any] | None]:
        return {name: self.row(name) if name in self.answers else None for name in self.theories}

    def row(self, theory: str) -> dict[str, Any]:
        row = self._columns(self.answers[theory])
        if self.decay:
            ends = list(map(self._columns, self.bounds.get(theory, ())))
            for name in dict.fromkeys((self.unknown_column, *_WITH_INTERVALS)):
                limits = sorted(end[name] for end in ends if end[name] is not None)
                row[f"{name}_low"], row[f"{name}_high"] = limits or (None, None)
        return row | {"trusted": theory == self.trusted}

    @property
    def unknown_column(self) -> str:
        key = self.unknown.key if self.unknown else "rho"
        return "viscosity_mpa_s" if key == "viscosity" else keys.KEYS[key].column or key

    def _columns(self, answer: Answer) -> dict[str, Any]:
        row = {k: float(v) if isinstance(v, float) else v for k, v in answer.described().items()}
        with suppress(KeyError):
            row.setdefault(self.unknown_column, answer.organelle.given["viscosity"])
        return row

    def slowing_by_a_bath(self) -> float | None:
        """The factor by which τ would grow, while `outside` is left at its default."""
        answer = self.best
        if "outside" in self.given or answer.rho in (0, 1):
            return None
        channel = Organelle.of(answer.organelle.given | {"outside": "bath"}).channel
        added = answer.time_behind(channel.bath_resistance) + channel.bath_delay
        return (
            answer.organelle.binding.mean_time(answer.free.mean_time + added) / answer.law.mean_time
        )

    @property
    def is_gated(self) -> bool:
        """Whether the solver had to take pores as open for a fraction of the time."""
        exact = self.answers.get("exact")
        return bool(exact and not math.isclose(exact.organelle.open_fraction, 1, rel_tol=1e-4))


def _fit_of(given: Given) -> TraceFit:
    from poreleak.readers.traces import reading

    file = given["decay"]
    trace = reading.read_one(file, question.trace_keys(given))
    for doubt in trace.warnings:
        warn(f"{file}: {doubt}")
    with about(file):
        fit = TraceFit(trace, given.get("window"), given.get("plateau"))
    inform(f"Fitted {fit.window.described(trace.times)}.")
    for doubt in filter(None, (*fit.window.doubts, fit.why_no_rate)):
        warn(f"{file}: {doubt}")
    return fit
