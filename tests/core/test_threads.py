import threading
import time
import weakref

import numpy as np
import pytest

from strandline.core.errors import Aborted
from strandline.core.progress import Progress
from strandline.core.threads import limit_threads, run_tasks, thread_count


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_results_are_in_order_and_progress_rises_on_the_callers_thread(threads):
    seen = []
    progress = Progress(lambda fraction, _: seen.append((fraction, threading.get_ident())))
    with limit_threads(threads):
        results = run_tasks(lambda task: time.sleep(0.001 * (task % 3)) or task**2, range(30), progress)
    assert results == [task**2 for task in range(30)]
    assert seen == sorted(seen) and seen[-1][0] == 1
    assert {thread for _, thread in seen} == {threading.get_ident()}


def test_tasks_run_side_by_side_and_do_not_divide_again():
    meeting = threading.Barrier(3, timeout=30)
    with limit_threads(3):
        assert run_tasks(lambda _: (meeting.wait(), thread_count())[1], range(3)) == [1, 1, 1]
        assert thread_count() == 3


def test_the_first_tasks_error_is_raised():
    def fail(task):
        time.sleep(0.02 if task == 0 else 0)
        raise ValueError(task)

    with limit_threads(3), pytest.raises(ValueError, match="0"):
        run_tasks(fail, range(50))


def test_an_abort_drops_the_other_tasks_and_leaves_none_running():
    started, ended = [], []

    def work(task):
        started.append(task)
        time.sleep(0.005)
        ended.append(task)

    def abort(*_):
        raise Aborted

    with limit_threads(3), pytest.raises(Aborted):
        run_tasks(work, range(2000), Progress(abort))
    assert len(ended) == len(started) < 2000


def test_no_helper_keeps_an_array():
    for _ in range(50):
        arrays = [np.zeros(1) for _ in range(4)]
        with limit_threads(3):
            arrays += run_tasks(np.copy, arrays)
        watched = [weakref.ref(array) for array in arrays]
        del arrays
        assert not any(each() is not None for each in watched)
