"""Puts one question to all three theories."""

import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from poreleak.errors import NoPrediction, UserError, warn
from poreleak.estimation import inverse
from poreleak.estimation.answer import Answer
from poreleak.estimation.decay import Decay
from poreleak.estimation.measurements import Measurement, Underspecified, measurement_of
from poreleak.lab.organelle import Organelle
from poreleak.parameters import keys
from poreleak.parameters.given import Given
from poreleak.theory import refined, rough
from poreleak.theory.prediction import THEORIES, is_rough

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
    def __init__(self, typed: Mapping[str, object]) -> None:
        self.given = given = keys.read_all(typed, keys.ESTIMATE)
        self.answers: dict[str, Answer] = {}
        self.bounds: dict[str, list[Answer]] = {}  # at the ends of a decay's interval
        self.doubts: dict[str, str] = {}  # why an answer is absent or unreliable
        self.found: dict[str, float] = {}  # the unknown, by each theory
        self.unknown: inverse.Unknown | None = None
        self.decay: Decay | None = None
        self._limit = given.get("exact_pore_limit", keys.default("exact_pore_limit"))
        self._described = given.only(keys.ORGANELLE)
        if "decay" in given and "pores" not in given:
            self._described = self._described.without("columns")

        if measured := _measurement_in(given):
            self._inverse(measured)
        else:
            self._forward()
        self.best.organelle.name_unused(_LENIENT)
        if "exact_pore_limit" in given and self.best.organelle.wall.name != "sphere":
            raise UserError("exact_pore_limit: is not used: only a sphere has such a limit")
        self._judge()

    @property
    def trusted(self) -> str | None:
        if is_rough(self.best.organelle.wall):
            return None
        return self.best.theory

    @property
    def best(self) -> Answer:
        reliable = (name for name in reversed(THEORIES) if name not in self.doubts)
        return next(self.answers[n] for n in (*reliable, *THEORIES) if n in self.answers)

    def _forward(self) -> None:
        organelle = Organelle.of(self._described)
        _ = organelle.point  # that such pores can exist
        for theory in THEORIES:
            try:
                self.answers[theory] = (
                    Answer.by_solver(organelle, self._limit)
                    if theory == "exact"
                    else Answer.by_formula(theory, organelle)
                )
            except NoPrediction as error:
                self.doubts[theory] = str(error)
        if not self.answers:
            raise UserError(self.doubts["model"])

    def _inverse(self, key: str) -> None:
        self.unknown = inverse.Unknown(self.given.get("solve_for", "pore_count"), self._described)
        if key == "decay":
            from poreleak.readers.traces import decay_file

            columns = None if "pores" in self.given else self.given.get("columns")
            record = decay_file.read(self.given[key], self.given.get("time_unit"), columns)
            self.decay = Decay(self.given[key], *record)
        measured = measurement_of(key, self.decay or self.given[key], self._described)
        for theory, (value, answer) in self._solved(measured, self.doubts).items():
            self.found[theory], self.answers[theory] = value, answer
        if not self.answers or (self.unknown.is_count and "model" not in self.answers):
            raise UserError(self.doubts["model"])
        if self.decay:
            self._bound(self.decay, measured)

    def _solved(
        self, measured: Measurement, doubts: dict[str, str]
    ) -> dict[str, tuple[float, Answer]]:
        """For each theory that has an answer, the unknown's value and that answer."""
        assert self.unknown
        results, u = {}, None
        for theory in THEORIES:
            try:
                if theory != "exact":
                    u = inverse.by_formula(theory, self.unknown, measured)
                    answer = self.unknown.by_formula(theory, u)
                elif u is None:
                    raise NoPrediction(doubts["model"])
                else:
                    u, answer = inverse.by_solver(self.unknown, measured, u, self._limit)
                results[theory] = self.unknown.value_at(u), answer
            except Underspecified:
                raise
            except UserError as error:
                doubts[theory] = str(error)
        return results

    def _bound(self, decay: Decay, measured: Measurement) -> None:
        curve = decay.survival(self.best, decay.rate / decay.rate_for(self.best))
        for message in decay.doubts(curve):
            warn(message)
        ends = [self._solved(measured._replace(value=rate), {}) for rate in decay.interval(curve)]
        for theory in self.answers:
            if all(theory in end for end in ends):
                self.bounds[theory] = [end[theory][1] for end in ends]
        if self.best.theory not in self.bounds:
            warn(f"{decay.file}: the interval reaches past what is possible, so none is given")
        if "plot" in self.given:
            from poreleak.figures import decays

            target = Path(self.given["plot"])
            if target.exists() and target.samefile(decay.file):
                raise UserError(f"plot: {target} is the decay file; name a new file")
            decays.draw(target, decay.file, decay.times, decay.signal, decay.fitted(curve))

    def _judge(self) -> None:
        if is_rough(self.best.organelle.wall):
            return warn(f"this is only rough: {rough.CAUTION}. Simulate it for the true rate")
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
            warn(f"{name} {problem}: {self.doubts[name]}")

    def described(self) -> dict[str, dict[str, Any] | None]:
        return {name: self._row(name) if name in self.answers else None for name in THEORIES}

    def _row(self, theory: str) -> dict[str, Any]:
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
        if "outside" in self.given or answer.rho == 1:
            return None
        channel = Organelle.of(answer.organelle.given | {"outside": "bath"}).channel
        added = answer.time_behind(channel.bath_resistance) + channel.bath_delay
        return 1 + added / answer.law.mean_time

    @property
    def is_gated(self) -> bool:
        """Whether the solver had to take pores as open for a fraction of the time."""
        exact = self.answers.get("exact")
        return bool(exact and not math.isclose(exact.organelle.open_fraction, 1, rel_tol=1e-4))


def _measurement_in(given: Given) -> str | None:
    """Checks that the keys ask one question."""

    def options(names: Any) -> str:
        return ", ".join(keys.KEYS[name].option for name in names)

    measured = list(given.only(keys.MEASUREMENTS))
    if "solve_for" in given and not measured:
        raise UserError(f"solve_for: is not used without {options(keys.MEASUREMENTS)}")
    for key in given.only(("time_unit", "plot")):
        if "decay" not in given:
            raise UserError(f"{key}: is not used without --decay")
    has_exit = "exit" in given or given.get("holes") == "open"
    asked = measured if "solve_for" in given else [*given.only(keys.AMOUNTS), *measured]
    if not (asked or has_exit):
        raise UserError(f"give exactly one of {options((*keys.AMOUNTS, *keys.MEASUREMENTS))}")
    if len(asked) > 1:
        hint = ", or name the unknown with --solve-for" if len(measured) == 1 else ""
        raise UserError(f"give only one of {options(asked)}{hint}")
    return measured[0] if measured else None
