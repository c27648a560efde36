import pickle
import threading

import pytest

from poreleak.errors import ImpossiblePoint, PoreleakWarning, about, collecting, warn


def test_about_keeps_the_type_and_names_a_file_once():
    with pytest.raises(ImpossiblePoint) as caught, about("the pores", "data/a.csv"):
        raise ImpossiblePoint("overlap", key="data/a.csv")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.key, error.reason, str(error)) == ("the pores", "overlap", "the pores: overlap")


def test_one_thread_does_not_swallow_anothers_warning():
    with pytest.warns(PoreleakWarning, match="from the other"), collecting() as held:
        other = threading.Thread(target=warn, args=["from the other"])
        other.start()
        other.join()
        warn("its own")
    assert list(held) == [("warning", "its own")]
