"""A theory is one class and one line in a list."""

import math

import pytest
from pytest import approx

import poreleak
from poreleak.theory import theories
from poreleak.theory.base import Result, Theory
from poreleak.theory.law import Law

VESICLE = {"geometry": "sphere", "radius": "1um", "r_hat": 0.01, "diffusivity": "1um^2/s"}


class Toy(Theory):
    """An exponential whose rate is a thousand times ρ."""

    name = "toy"
    families = ("round",)

    def _solve(self, posed):
        rate = 1000 * posed.symbols.rho
        return Result(posed, Law(1 / rate, lambda s: rate / (rate + s), False), accuracy=1e-6)


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setattr(theories, "THEORIES", [*theories.THEORIES, Toy])


def test_it_answers_forward_and_is_trusted():
    row = poreleak.estimate(**VESICLE, pore_count=40, bound_fraction=0.5).loc["toy"]
    assert row.trusted and row.half_life_s == approx(2 * math.log(2), rel=1e-4)


def test_it_is_solved_backward_with_no_guess_of_its_own():
    assert poreleak.estimate(**VESICLE, rate="2/s").pore_count["toy"] == 80


@pytest.mark.parametrize("bound", [0.002, 0.02, 0.999])
def test_a_search_with_no_guess_reaches_the_ends_of_a_range(bound):
    asked = {"pore_count": 40, "rate": f"{1 - bound}/s", "solve_for": "bound_fraction"}
    found = poreleak.estimate(**VESICLE, **asked).bound_fraction["toy"]
    assert 1 - found == approx(1 - bound, rel=2e-5)


def test_it_predicts():
    found = poreleak.predict(poreleak.Point("sheet", 0.002, 0.01), theory="toy")
    assert found.kappa == approx(2) and found.survival([1])[0] == approx(math.exp(-2), abs=1e-5)
