import gc
import threading
import time

import pytest
import textbook as tb
from textbook import SIR

import zika_core as zk
from zika_core.base import time_limits


def test_time_limits_nest():
    with zk.time_limit(60):
        with pytest.raises(zk.OutOfTime, match="0.05 s"), zk.time_limit(0.05):
            while True:
                time.sleep(0.001)
        assert zk.r0(tb.sir, SIR) == pytest.approx(3)


def test_a_limit_may_strike_while_inner_ones_start_and_end(request):
    """In a thread of its own, so that a hang fails the test."""
    gc.disable()  # A collector's callback swallows the strike, and the next comes a second later.
    request.addfinalizer(gc.enable)
    stopped = []

    def work():
        for _ in range(100):
            try:
                with zk.time_limit(0.001):
                    while True:
                        with zk.time_limit(30):
                            pass
            except zk.OutOfTime:
                stopped.append(True)

    (thread := threading.Thread(target=work, daemon=True)).start()
    thread.join(200)
    assert stopped == [True] * 100 and not time_limits._limits
