"""Stopping a computation that has run too long."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import OutOfTime


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block after `seconds`. A call into compiled code finishes first.

    Unlike a signal, this works in any thread and on any platform, and limits can be nested.
    """

    # Not an Exception, which sympy would swallow in places.
    class Expired(BaseException):
        pass

    thread = ctypes.c_ulong(threading.get_ident())
    lock, entered, finished = threading.Lock(), threading.Event(), threading.Event()

    def watch() -> None:
        entered.wait()  # Starting this thread may itself take longer than a short limit.
        wait = seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Expired))
            wait = 1

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            entered.set()
            yield
        finally:
            with lock:
                finished.set()
    except Expired:
        finished.set()
        raise OutOfTime(f"It was stopped at the time limit of {seconds:g} s.") from None
