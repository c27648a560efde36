"""A result in a few plain sentences. The first is the answer."""

from collections.abc import Iterator, Mapping
from typing import Any

from poreleak.estimation import assumptions, doubts, membrane_in_words
from poreleak.estimation.answer import Answer
from poreleak.estimation.counts import PoresNeeded
from poreleak.estimation.findings import Findings
from poreleak.estimation.measurements import share_shown
from poreleak.estimation.rows import row_of, shares_of
from poreleak.estimation.shares import Shares
from poreleak.estimation.what_if import footing_of
from poreleak.estimation.wording import words_for
from poreleak.lab.description import Description
from poreleak.parameters import keys
from poreleak.parameters.values import figures, percent, time_shown, with_interval

Cells = Mapping[str, Any]  # a theory's row, or a simulation's
WORTH_SAYING = 0.02  # a share of the time
NEARLY_ALL = 0.995  # if more than this ever leaves, the rest is not spoken of


def brief(found: Findings) -> Iterator[str]:
    """The answer, what makes it unsure, and what else a reader would ask next."""
    best, row, count = found.best, row_of(found), PoresNeeded.of(found)
    words = words_for(best.description)
    yield first_line(found)
    yield from (f"{text[0].upper()}{text[1:]}." for text in doubts.caveats(found))
    assumed = assumptions.under(footing_of(found))
    yield from (assumption.text for assumption in assumed)
    if count and count.is_under_one:
        return
    if found.sought and (interval := found.sought.interval):
        yield f"The {words.record} has {interval.summary}."
    if not (count and count.neighbours):
        yield from _course(found, row)
        yield from supporting(row, best.description)
        yield from _by_the_lipid(found)
    if best.result.bottleneck:
        yield best.result.bottleneck
    if shares := shares_of(best):
        yield from time_spent(shares, best.description)
    yield from best.remarks
    is_said = any(assumption.topic == assumptions.MEMBRANE for assumption in assumed)
    if not is_said and (factor := slowing_by_a_bath(best)) and factor > 1 + WORTH_SAYING:
        yield f"With water beyond the pores (--outside bath), it takes {factor:.3g} times as long."
    yield words.only_rough if found.doubt else best.result.basis


def _course(found: Findings, row: Cells) -> Iterator[str]:
    """How much leaves and how fast, as far as that is neither the answer nor the measurement."""
    best, measured = found.best, found.question.measured
    if found.sought and best.description.at and measured != "released":
        yield _released(best)
    is_said = measured == "half_life" and best.seen.ever_leaves > NEARLY_ALL
    if row["half_life_s"] and (found.sought or best.description.at) and not is_said:
        yield _half_life(best, row)


def _by_the_lipid(found: Findings) -> Iterator[str]:
    """How many cross the lipid, or what to give for pores if it was sought for want of any."""
    description, share = found.best.description, found.best.result.share_lipid
    if share is not None and (description.has_pores or description.wall.regions.exit_count):
        yield f"Of those that leave, {share_shown(share)} cross the lipid itself."
    elif found.sought and share and "solve_for" not in found.question.given:
        needed = " and --diffusivity" if description.is_well_mixed else ""
        yield f"For a number of pores, give --pore-radius{needed}."


def _released(answer: Answer) -> str:
    share, time = share_shown(answer.released_fraction), time_shown(answer.description.given["at"])
    return words_for(answer.description).by_then(share, time)


def _half_life(answer: Answer, row: Cells) -> str:
    """The half-life, or the rate if there is no unit of time, with any share that never leaves."""
    time = row["half_life_s"] and time_shown(row["half_life_s"])
    rate, words = figures(1 / answer.escape.mean_time), words_for(answer.description)
    if answer.seen.ever_leaves > NEARLY_ALL:
        return words.how_fast(time, rate)
    return words.how_much_and_fast(share_shown(answer.seen.ever_leaves), time, rate)


def slowing_by_a_bath(answer: Answer) -> float | None:
    """The factor by which the mean time would grow, while `outside` is left at its default."""
    description = answer.description
    if description.given.only(assumptions.SETTLE_THE_OUTSIDE) or description.rho in (0, 1):
        return None
    is_plain = description.counts_escapes and not description.population.named
    if description.membrane_permeability or not is_plain:
        return None  # the time then grows less than in proportion
    in_a_bath = description.given | {"outside": "bath"}
    channel = Description(in_a_bath, description.precision, description.body).channel
    added = answer.result.time_behind(channel.bath_resistance) + channel.bath_delay
    slower = description.binding.mean_time(answer.result.law.mean_time + added)
    return slower / answer.escape.mean_time


def first_line(found: Findings) -> str:
    """The answer itself: what was sought, or the share that has left, or else the half-life."""
    row = row_of(found)
    if not found.sought:
        return _released(found.best) if found.best.description.at else _half_life(found.best, row)
    unknown = found.sought.unknown
    if unknown.is_count:
        return _count(found, row, unknown.key)
    value = unknown.in_words(row[unknown.column], _ends(row, unknown.column))
    return f"The {keys.KEYS[unknown.key].words} is {value}."


def _ends(row: Cells, column: str) -> tuple[float, ...]:
    names = f"{column}_low", f"{column}_high"
    return tuple(row[name] for name in names if row.get(name) is not None)


def _count(found: Findings, row: Cells, wanted: str) -> str:
    """How many pores there are, in the terms that were asked for if those can be known."""
    count = PoresNeeded.of(found)
    if count and count.is_under_one:
        return "No number of pores fits: even one would be too fast."
    if count and wanted == "pore_count":
        if count.neighbours:
            spread = count.interval if count.margin > 1 else ()
            return f"About {with_interval(count.needed, 'pores', spread)}."
        value, whole_ends = round(count.found), [round(end) for end in _ends(row, "pore_count")]
        return f"About {with_interval(value, 'pore' if value == 1 else 'pores', whole_ends)}."
    if found.best.description.count_is_a_mean and wanted == "pore_count":
        mean = with_interval(row["pore_count"], "pores", _ends(row, "pore_count"))
        return f"About {mean} in a vesicle, on average."
    if row["density_per_um2"] and wanted != "rho":
        ends = _ends(row, "density_per_um2")
        return f"About {with_interval(row['density_per_um2'], 'pores per µm²', ends)}."
    percents = [100 * end for end in _ends(row, "rho")]
    covered = with_interval(100 * row["rho"], "%", percents).replace(" %", "%")
    return f"The pores cover {covered} of the membrane."


def supporting(row: Cells, organelle: Description) -> Iterator[str]:
    """The mean time, the pores and the flux, as far as they are known."""
    regions = organelle.wall.regions
    if row["mean_time_s"]:
        time, rate = time_shown(row["mean_time_s"]), figures(row["kappa_per_s"])
        yield words_for(organelle).on_average(time, rate)
    elif not organelle.seconds:
        yield f"For an answer in seconds, give {organelle.missing_for_seconds}."
    yield from membrane_in_words.sentences(row, organelle)
    if row["flux_per_s"]:
        current = f", a current of {figures(row['current_pa'])} pA" if row["current_pa"] else ""
        yield f"The steady flux is {figures(row['flux_per_s'])} molecules per s{current}."
    if organelle.has_pores and row.get("share_exit") is not None and regions.exit_count:
        yield f"Of those that leave, {percent(row['share_exit'])} take an exit and not a pore."
    if row["escaped_fraction"] is not None:
        yield f"Before they are destroyed, {percent(row['escaped_fraction'])} get out."


def activities(shares: Shares, organelle: Description) -> list[tuple[float, str]]:
    """Each share of the time, with the words for it."""
    search = "getting through a pore" if organelle.pore.is_a_stand_in else "finding a pore"
    if organelle.has_another_way_out:
        is_all_lipid = not (organelle.has_pores or organelle.wall.regions.exit_count)
        search = "getting through the membrane" if is_all_lipid else "finding a way out"
    words = organelle.wall.reaching, search, "in the channel", "getting away outside", "bound"
    return list(zip(shares, words, strict=True))


def time_spent(shares: Shares, organelle: Description) -> Iterator[str]:
    """What holds the molecule back, the largest first.

    A channel delays escape by sending molecules back, and not by keeping them. So where it matters
    the shares are called those of the resistance.
    """
    parts = activities(shares, organelle)
    if max(shares.channel, shares.outside) < WORTH_SAYING:
        (most, main), *others = _largest(parts)
        yield (
            f"Of the time, {most:.0%} is spent {main}{_and([f'{x:.0%} {y}' for x, y in others])}."
            if others
            else f"Nearly all of the time is spent {main}."
        )
        return
    free = 1 - shares.bound
    nouns = [(share / free, words.removeprefix("in ")) for share, words in parts[:-1]]
    (most, main), *others = _largest(nouns)
    rest = _and([f"{words} {share:.0%}" for share, words in others])
    amount = f"{most:.0%}" if others else "nearly all"
    yield f"{main.capitalize()} is {amount} of the resistance{rest}."
    if shares.bound >= WORTH_SAYING:
        yield f"Molecules are bound for {shares.bound:.0%} of the time."


def _largest(parts: list[tuple[float, str]]) -> list[tuple[float, str]]:
    return sorted((part for part in parts if part[0] >= WORTH_SAYING), reverse=True)


def _and(items: list[str]) -> str:
    """The further items of a list whose first has been written."""
    return "".join(f", {item}" for item in items[:-1]) + "".join(f" and {x}" for x in items[-1:])
