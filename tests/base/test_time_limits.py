import time

import pytest
import textbook as tb
from textbook import SIR

import zika_core as zk


def test_time_limits_nest():
    with zk.time_limit(60):
        with pytest.raises(zk.OutOfTime, match="0.05 s"), zk.time_limit(0.05):
            while True:
                time.sleep(0.001)
        assert zk.r0(tb.sir, SIR) == pytest.approx(3)
