"""A plan from start to finish: its answers, what to warn of, its files and its figure."""

from dataclasses import dataclass
from pathlib import Path

from poreleak.errors import inform, warn
from poreleak.estimation import asking, rows
from poreleak.estimation import sentences as single
from poreleak.estimation.counts import PoresNeeded
from poreleak.estimation.findings import Findings
from poreleak.many import groups, outcomes, remarks, saving, sentences, workers
from poreleak.many.answers import Answers, answers_to
from poreleak.many.intervals import Intervals
from poreleak.many.plan import Plan
from poreleak.parameters import values
from poreleak.theory import sharing


def ask_many(plan: Plan, progress: workers.Progress | None = None) -> Answers:
    """Answer a list or a table of questions, and write its files."""
    saving.check_curves_fit(plan)
    answers = answers_to(plan, progress)
    count = len(plan.cases)
    for note in remarks.gathered([outcome.notes for outcome in answers.outcomes]):
        inform(note.in_full(count))
    for warning in remarks.gathered([outcome.all_warnings for outcome in answers.outcomes]):
        warn(warning.in_full(count))
    for doubt in groups.doubts(answers) if plan.by else ():
        warn(f"by: {doubt}")
    saving.save(answers)
    if "plot" in plan.outputs:
        _draw(answers, Path(plan.outputs["plot"]))
    return answers


def _draw(answers: Answers, path: Path) -> None:
    from poreleak.many import charts

    if not any(outcome.theory for outcome in answers.outcomes):
        warn(f"{path}: is not drawn, since no question has an answer")
    elif answers.plan.by:
        groups.draw(answers, path)
    else:
        charts.draw(answers, path)


@dataclass(frozen=True)
class OneAnswer:
    """A single question's findings, with the intervals that any ± gives the best of them."""

    found: Findings
    intervals: Intervals | None = None
    centre: float = 0.0  # the answer about which they lie, in which a count need not be whole

    def rows(self) -> dict[str, rows.AnswerRow | None]:
        """A row for each theory. Only the best has the ends, which the others leave empty."""
        every = rows.rows_of(self.found)
        if not self.intervals:
            return every
        ends, best = self.intervals.columns(), self.found.best.theory.name
        return {
            name: row and row | (ends if name == best else dict.fromkeys(ends))
            for name, row in every.items()
        }

    @property
    def answer(self) -> str:
        """The column that answers the question."""
        return outcomes.answer_column(self.found, rows.row_of(self.found))

    @property
    def _has_a_value(self) -> bool:
        """Whether the first line gives one, as it does unless even one pore would be too fast."""
        count = PoresNeeded.of(self.found)
        return not (count and count.is_under_one)

    @property
    def first_line(self) -> str:
        if not (self.intervals and self._has_a_value):
            return single.first_line(self.found)
        best, ends = self.found.best, self.intervals.ends
        line = sentences.with_ends(self.answer, self.centre, ends[self.answer])
        if self.answer == "released_fraction":
            return f"After {values.time_shown(self.found.question.given['at'])}, {line}"
        if self.answer == "pore_count" and best.description.count_is_a_mean:
            return line.removesuffix(".") + " in a vesicle, on average."
        if self.answer == "half_life_s" and best.seen.ever_leaves <= single.NEARLY_ALL:
            share = best.seen.ever_leaves, ends.get("released_fraction", (None, None))
            leaves = sentences.with_ends("released_fraction", *share, "{value}%{ends} ever leaves")
            form = leaves + ", and half of that in {value}{unit}{ends}."
            return sentences.with_ends(self.answer, self.centre, ends[self.answer], form)
        return line

    @property
    def doubt(self) -> str | None:
        """What the answer's interval rests on, if it has one."""
        if not self._has_a_value:
            return None
        if self.intervals:
            has_ends = self.intervals.ends[self.answer] != (None, None)
            return sentences.sources(self.intervals.shares) if has_ends else None
        if self.found.sought and self.found.sought.interval:
            return sentences.OTHERS_ARE_EXACT
        return None

    def brief(self) -> list[str]:
        """The answer in a few sentences. The sources of a ± come right after it."""
        _, *rest = single.brief(self.found)
        doubt = [self.doubt] if self.doubt else []
        return [self.first_line, *(doubt + rest if self.intervals else rest + doubt)]


def ask_one(plan: Plan, is_brief: bool = False, shows_every_theory: bool = False) -> OneAnswer:
    """Answer a plan's one question, and write its files."""
    (case,) = plan.cases
    with sharing.shared_solutions():
        found = asking.ask(case.given, is_brief, shows_every_theory)
        one = OneAnswer(found, *outcomes.intervals_of(found, case.spreads) if case.spreads else ())
    if one.doubt and not is_brief:
        inform(one.doubt)
    if plan.outputs.only(("out", "curve")):
        with outcomes.recording(case) as outcome:
            asking.say_all(found)
        outcome.take(found, "curve" in plan.outputs)
        if one.intervals:
            outcome.results |= one.intervals.columns()
            outcome.warnings += one.intervals.warnings
        saving.save(Answers(plan, [outcome]))
    if "plot" in plan.outputs:
        from poreleak.estimation import picture

        title = "\n".join(filter(None, (one.first_line, one.doubt)))
        picture.draw(Path(plan.outputs["plot"]), found, title)
    return one
