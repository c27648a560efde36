"""Ways to put a question, and the vesicle that most tests of measured pores and populations use."""

import math
import warnings

import poreleak
from poreleak.errors import PoreleakWarning
from poreleak.estimation import sentences
from poreleak.estimation.asking import ask
from poreleak.parameters import keys

LIPOSOME = {"geometry": "liposome", "radius": "100nm", "diffusivity": "500um^2/s"}
WITH_A_CHANNEL = LIPOSOME | {"pore_permeability": "2e-16cm^3/s"}
VOLUME = 4 / 3 * math.pi * 0.1**3  # µm³
ONE_PORE = 2e-4 / VOLUME  # the rate at which that channel empties it, per s


def best(**given):
    """The trusted row, whatever is said beside it."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PoreleakWarning)
        rows = poreleak.estimate(**given)
    return rows[rows.trusted].iloc[0]


def said(**given):
    """The sentences that a terminal gets."""
    return list(sentences.brief(ask(keys.read_all(given, keys.ESTIMATE), is_brief=True)))
