import multiprocessing
import os
import time

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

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


def test_linear_algebra_keeps_to_one_thread_in_a_worker_and_is_then_as_it_was():
    def threads(_=None):
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    np.ones((2, 2)) @ np.ones(2)
    with threadpool_limits(2, user_api="blas"):
        assert workers.mapped(threads, range(4)) == [{1}] * 4
        assert threads() == {2}
