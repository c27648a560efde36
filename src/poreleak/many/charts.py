"""Chooses what a table's figure shows: the answer against the key with the most values."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poreleak.figures import many as figure
from poreleak.many import naming, sentences
from poreleak.many.answers import Answers
from poreleak.many.cases import Case
from poreleak.many.naming import Quantity
from poreleak.many.outcomes import Outcome
from poreleak.parameters import keys

Answered = tuple[Case, Outcome]


@dataclass(frozen=True)
class Across:
    """What a figure has along its x axis: a key, a label, or else the row's number."""

    quantity: Quantity
    value_of: Callable[[Case], Any]
    key: str = ""


def draw(answers: Answers, path: Path) -> None:
    """Draw the answers, or for `together` the measurements beside what the one value predicts."""
    rows = [
        pair for pair in zip(answers.plan.cases, answers.outcomes, strict=True) if pair[1].theory
    ]
    across = _across(answers)
    between = _keys_between_lines(answers, across)
    if answers.joints:
        fitted = [(case, outcome) for case, outcome in rows if "misfit" in outcome.results]
        panels = _of_a_fit(fitted, across, between)
        titles = list(sentences.of_joint_fits(answers))
    else:
        is_joined = across.key in answers.plan.axes  # the rows of a table lie on no one line
        columns = dict.fromkeys(outcome.answer for _, outcome in rows)
        panels = [_of_a_result(name, rows, across, between, is_joined) for name in columns]
        titles = []
    titles += filter(None, [sentences.of_the_doubt(answers)])
    legend = ", ".join(naming.of_key(key).words for key in between)
    figure.draw(path, across.quantity.heading, panels, "\n".join(titles), legend)


def _across(answers: Answers) -> Across:
    """The key with the most values. A number beats a word, and the first typed wins a tie."""
    plan = answers.plan

    def merit(key: str) -> tuple[int, bool]:
        found = {case.given.get(key) for case in plan.cases}
        return len(found), any(isinstance(value, float) for value in found)

    candidates = [key for key in plan.varied_keys if merit(key)[0] > 1]
    if plan.is_together:
        candidates = [
            k for k in candidates if k not in (*keys.MEASUREMENTS, *plan.keys_between_fits)
        ]
    elif "cases" in plan.axes:  # a table is drawn against what was varied, not what came of it
        columns = set(plan.axes["cases"].keys)
        candidates = [k for k in candidates if k not in columns or k not in keys.MEASUREMENTS]
    if candidates:
        key = max(candidates, key=merit)
        quantity = naming.of_key(key).suited_to(case.given.get(key) for case in plan.cases)
        return Across(quantity, lambda case: _place(key, case.given.get(key), quantity), key)
    if name := next(iter(plan.cases[0].labels), None):
        return Across(Quantity(name), lambda case: str(case.labels[name]))
    numbers = {id(case): str(number) for number, case in enumerate(plan.cases, 1)}
    return Across(Quantity("row"), lambda case: numbers[id(case)])


def _place(key: str, value: Any, quantity: Quantity) -> Any:
    """Where a key's value lies along the axis: at a number, or at a name."""
    if value is None or isinstance(value, float):
        return value and value / quantity.size
    return keys.KEYS[key].shown(value)


def _keys_between_lines(answers: Answers, across: Across) -> list[str]:
    """The other lists, the longest first. Each of their combinations has a line."""
    plan = answers.plan
    others = plan.keys_between_fits if plan.is_together else [k for k in plan.axes if k != "cases"]
    if "cases" in plan.axes and across.key in plan.axes:
        others = [*others, *plan.axes["cases"].keys]

    def count(key: str) -> int:
        return len({case.given.get(key) for case in plan.cases})

    return sorted((k for k in others if k != across.key and count(k) > 1), key=count, reverse=True)


def _lines(rows: Iterable[Answered], between: Sequence[str]) -> dict[str, list[Answered]]:
    """The rows of each line, by its name in the legend."""
    lines: dict[str, list[Answered]] = {}
    for case, outcome in rows:
        shown = (keys.KEYS[key].shown(value) for key, value in case.given.only(between).items())
        lines.setdefault(", ".join(shown), []).append((case, outcome))
    return lines


def _points(
    rows: Sequence[Answered], across: Across, quantity: Quantity, numbers: Callable[..., Any]
) -> list[figure.Mark]:
    """A mark for each row. `numbers` gives its value, and then any ends of its interval."""
    marks = []
    for case, outcome in rows:
        scaled = [None if y is None else y / quantity.size for y in numbers(case, outcome)]
        if (x := across.value_of(case)) is not None and scaled[0] is not None:
            marks.append(figure.Mark(x, scaled[0], *scaled[1:]))
    return marks


def _of_a_result(
    name: str, rows: Sequence[Answered], across: Across, between: Sequence[str], is_joined: bool
) -> figure.Panel:
    """The panel of the rows whose answer is this column."""
    own = [(case, outcome) for case, outcome in rows if outcome.answer == name]
    quantity = naming.of_result(name).suited_to(outcome.results[name] for _, outcome in own)

    def with_ends(_: Case, outcome: Outcome) -> list[float | None]:
        return [outcome.results.get(name + end) for end in ("", "_low", "_high")]

    series = [
        figure.Series(label, _points(line, across, quantity, with_ends), is_joined)
        for label, line in _lines(own, between).items()
    ]
    return figure.Panel(quantity.heading, series)


def _of_a_fit(
    rows: Sequence[Answered], across: Across, between: Sequence[str]
) -> list[figure.Panel]:
    """The misfits, and above them the measurements if all are of one kind."""
    misfit, lines = naming.of_result("misfit"), _lines(rows, between)
    misfits = [
        figure.Series(label, _points(line, across, misfit, lambda _, o: [o.results["misfit"]]))
        for label, line in lines.items()
    ]
    panels = [figure.Panel(misfit.heading, misfits, is_about_zero=True)]
    key, *others = {key for case, _ in rows for key in case.given.only(keys.MEASUREMENTS)}
    if others or key == "decay":
        return panels

    quantity = naming.of_key(key).suited_to(case.given[key] for case, _ in rows)

    def predicted(case: Case, outcome: Outcome) -> list[float]:
        return [case.given[key] * (1 + outcome.results["misfit"])]

    def is_one_curve(line: Sequence[Answered]) -> bool:
        """Whether its rows differ in nothing but the key along the axis."""
        first, *others = (case.given.without(key, across.key) for case, _ in line)
        return all(given == first for given in others)

    series = [
        figure.Series(
            label or "predicted", _points(line, across, quantity, predicted), is_one_curve(line)
        )
        for label, line in lines.items()
    ]
    measured = _points(next(iter(lines.values())), across, quantity, lambda c, _: [c.given[key]])
    return [figure.Panel(quantity.heading, series, measured), *panels]
