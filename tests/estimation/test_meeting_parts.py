"""An answer's sentences stay true where a population, a lipid or a lifetime meet."""

import pytest
from click.testing import CliRunner

from poreleak.cli.main import main

LIPOSOME = "--geometry liposome --radius 80nm --diffusivity 400um^2/s"
MEASURED = f"{LIPOSOME} --pore-permeability 1e-16cm^3/s"


def answer(options, form="--brief"):
    return CliRunner().invoke(main, ["estimate", *options.split(), form]).output


@pytest.mark.parametrize("form", ["--brief", "--all"])
def test_a_released_share_says_that_it_ignores_a_lifetime(form):
    options = f"{MEASURED} --pore-count 2 --lifetime 10s"
    assert "as if none were destroyed" in answer(f"{options} --at 10s", form)
    assert "as if none were destroyed" not in answer(options, form)


def test_an_answer_that_rests_on_the_size_of_a_measured_pore_says_so():
    # Two such pores empty a well-mixed liposome in 7.43 s, and only a wide hole does better.
    options = MEASURED.replace("--diffusivity 400um^2/s", "--solve-for diffusivity")
    assert "size that was not measured" in answer(f"{options} --pore-count 2 --half-life 7s")
    assert "size that was not measured" not in answer(f"{MEASURED} --pore-count 2")


def test_a_populations_times_say_what_they_leave_out():
    assert "leaves out the wait" in answer(f"{MEASURED} --formation-rate 0.001/s")
    piped = answer(f"{MEASURED} --pore-count 0.5 --occupancy poisson", "--all")
    assert "The half-life, mean time and rate are those of the molecules that ever" in piped


@pytest.mark.parametrize("amount", ["--density 6/um^2", "--pore-count 0.2", "--pore-count 0.5"])
def test_a_fraction_of_a_pore_points_to_a_population(amount):
    assert "occupancy poisson" in answer(f"{MEASURED} {amount}")


def test_a_molecule_too_large_for_the_pores_is_not_said_to_be_trapped_by_a_leaky_lipid():
    options = f"{LIPOSOME} --pore-radius 1nm --pore-count 2 --molecule-radius 2nm"
    assert "cannot get out\n" in answer(options)
    assert "leave out the pores" in answer(f"{options} --membrane-permeability 1e-7cm/s")


def test_a_plateau_tells_its_mean_count_even_without_a_pore():
    assert "0.968 pores" in answer(f"{LIPOSOME} --released 62% --occupancy poisson")
    assert "About 0.968 pores" in answer(f"{MEASURED} --released 62% --occupancy poisson")


@pytest.mark.parametrize("option", ["--occupancy poisson", "--outside-volume 0.002um^3"])
def test_a_table_says_once_what_its_half_life_is_where_some_stay(option):
    notes = answer(f"{MEASURED} --pore-count 1,2 {option}").splitlines()[1:]
    assert sum("half-life" in line for line in notes) == 1
