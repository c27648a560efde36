import multiprocessing
import os
import time

import pytest

from poreleak.errors import UserError
from poreleak.many import workers
from poreleak.support import cores


@pytest.fixture(autouse=True)
def any_work_is_worth_sharing(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SHARING_SECONDS", 0)
    monkeypatch.setattr(cores, "available", lambda: 2)


def test_results_come_in_order_from_other_processes_with_their_progress():
    told = []
    found = workers.mapped(lambda n: (n, os.getpid()), range(40), lambda *both: told.append(both))
    assert [n for n, _ in found] == list(range(40))
    assert found[0][1] == os.getpid() != found[-1][1]
    assert told == [(n, 40) for n in range(1, 41)]


def test_ctrl_c_does_not_wait_for_a_long_item():
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        workers.mapped(time.sleep, [0, 0, 3600, 3600], interrupt)
    assert not multiprocessing.active_children()


def test_a_worker_that_dies_is_an_error_and_no_hang():
    with pytest.raises(UserError, match="a worker was stopped"):
        workers.mapped(lambda n: n and os._exit(1), range(4))
