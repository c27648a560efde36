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
