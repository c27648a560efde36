"""An answer with its interval in a sentence, and what that interval rests on."""

from collections.abc import Iterator, Mapping

from poreleak.many import naming
from poreleak.many.answers import Answers
from poreleak.many.intervals import Ends
from poreleak.parameters import keys, values

LEAST_SHARE = 0.005  # of the doubt, that is worth naming
WHOLE_FROM = 10  # pores, from which a fraction of one is not shown
OTHERS_ARE_EXACT = "The interval takes the other keys to be exact."
_FORMS = {
    "pore_count": "About {value} pores{ends}.",
    "density_per_um2": "About {value} pores per µm²{ends}.",
    "rho": "The pores cover {value}%{ends} of the membrane.",
    "released_fraction": "{value}%{ends} has left.",
}


def with_ends(column: str, value: float, ends: Ends, form: str = "") -> str:
    """A sentence such as: About 40 pores (95%: 20 to 81). Each column has a usual form."""
    quantity = naming.of_result(column).suited_to([value])
    numbers = [None if x is None else x / quantity.size for x in (value, *ends)]
    if column == "pore_count" and value >= WHOLE_FROM:
        numbers = [x and (round(x) or x) for x in numbers]
    shown, span = texts_of(*numbers)
    unit = {"": "", "/s": " per s"}.get(quantity.unit, f" {quantity.unit}")
    form = form or _FORMS.get(column, "The {words} is {value}{unit}{ends}.")
    interval = f" (95%: {span})" if span else ""
    return form.format(words=quantity.words, value=shown, unit=unit, ends=interval)


def texts_of(
    value: float | None, low: float | None = None, high: float | None = None
) -> tuple[str, str]:
    """A value and its interval, with a figure more if the ends would read alike."""
    if value is None:
        return "-", ""
    if low is None:
        return values.figures(value), "" if high is None else f"at most {values.figures(high)}"
    if high is None:
        return values.figures(value), f"at least {values.figures(low)}"
    count = 3 if values.figures(low) != values.figures(high) or low == high else 4
    span = f"{values.figures(low, count)} to {values.figures(high, count)}"
    return values.figures(value, count), span


def sources(shares: Mapping[str, float], doubt: str = "that doubt") -> str:
    """What an interval's doubt comes from, as in: The radius gives 69% of that doubt, and …"""
    named = [
        (name if name.startswith("the ") else f"the {name}", f"{share:.0%}")
        for name, share in shares.items()
        if share >= LEAST_SHARE
    ]
    if not named:
        return "What was given a ± does not move the answer."
    (first, most), *others = named
    subject = first[0].upper() + first[1:]
    if not others:
        return f"{subject} gives {'nearly ' * (len(shares) > 1)}all of {doubt}."
    rest = [f"{name} {share}" for name, share in others]
    return ", ".join([f"{subject} gives {most} of {doubt}", *rest[:-1], f"and {rest[-1]}."])


def of_joint_fits(answers: Answers) -> Iterator[str]:
    """The value that `together` found, or one for each item of a list."""
    for case, joint in answers.joints:
        listed = case.given.only(answers.plan.keys_between_fits)
        pairs = ((keys.KEYS[key], value) for key, value in listed.items())
        chosen = ", ".join(f"{key.words} {key.shown(value)}" for key, value in pairs)
        line = with_ends(joint.column, joint.fit.value, joint.fit.ends)
        yield f"With {chosen}: {line[0].lower()}{line[1:]}" if chosen else line


def of_the_doubt(answers: Answers) -> str | None:
    """What a table's intervals rest on, if it has any and one sentence can say."""
    with_ends = [o for o in answers.outcomes if f"{o.answer}_low" in o.results]
    if not with_ends:
        return None
    if any(joint.fit.trends for _, joint in answers.joints):
        return "But the misfits run with a key, so the model is wrong for these data."
    if not any(case.spreads for case in answers.plan.cases):
        if answers.joints:
            return "The interval is from the scatter, and takes the other keys to be exact."
        return "Each 95% interval takes the other keys to be exact."
    doubt = "that doubt" if answers.joints else "each 95% interval"
    every = {sources(outcome.shares, doubt) for outcome in with_ends}
    return every.pop() if len(every) == 1 else None
