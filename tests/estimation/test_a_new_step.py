"""A step is one class and one line in a list."""

import pytest
from pytest import approx

import poreleak
from poreleak.estimation import steps
from poreleak.theory.law import Law

VESICLE = {"geometry": "sphere", "radius": "1um", "pore_radius": "2nm", "diffusivity": "1um^2/s"}


class Toy(steps.Step):
    """Every molecule takes three times as long."""

    delays_escape = True
    is_asked_for = True

    def applied_to(self, law):
        return Law(3 * law.mean_time, lambda s: law.transform(3 * s), law.is_steep)

    def columns(self, escape):
        return {"toy_time": escape.mean_time}


def test_every_theory_takes_it_forward_and_back(monkeypatch):
    plain = poreleak.estimate(**VESICLE, pore_count=12)
    monkeypatch.setattr(steps, "STEPS", [*steps.STEPS, Toy])
    slowed = poreleak.estimate(**VESICLE, pore_count=12)
    assert list(slowed.half_life_s) == approx(list(3 * plain.half_life_s))
    assert list(slowed.toy_time) == list(slowed.mean_time)
    back = poreleak.estimate(**VESICLE, half_life=f"{plain.half_life_s['exact']}s")
    assert back.pore_count["exact"] == pytest.approx(36)
