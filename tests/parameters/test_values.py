import pytest

from poreleak.errors import UserError
from poreleak.parameters import keys, values


def test_a_limit_never_reads_as_the_value_that_it_refuses():
    with pytest.raises(UserError, match=r"1 is out of range; use 0 to 0\.999999999$"):
        keys.read("bound_fraction", 1)
    assert values.apart(1.0004, 1) == "1.0004"
    assert values.apart(1.2345, 1) == "1.23"


def test_a_key_that_may_be_zero_says_so():
    with pytest.raises(UserError, match="must be zero or above"):
        keys.read("channel_length", "-1nm")
