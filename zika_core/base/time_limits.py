"""Stopping a computation that has run too long."""

import ctypes
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import OutOfTime

# One thread watches every limit. If each had its own, an outer limit could strike while an inner
# one's thread was starting, which hangs Python 3.11.
_watcher: threading.Thread | None = None
_limits: dict[type, tuple[int, float]] = {}  # By what to raise: in which thread, and when.
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def _watch() -> None:
    global _watcher
    while True:
        time.sleep(0.005)
        with _lock:
            if not _limits:
                _watcher = None
                return
            # In reverse, so that of two limits that are due, the outer one strikes.
            for expired, (thread, due) in reversed(list(_limits.items())):
                if time.monotonic() >= due:
                    _limits[expired] = thread, time.monotonic() + 1  # In case it is swallowed.
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(thread), ctypes.py_object(expired)
                    )


def _lift(limit: type) -> None:
    """End a limit, and any inside it that it has interrupted as they were ending."""
    with _lock:
        own = [key for key, (thread, _) in _limits.items() if thread == threading.get_ident()]
        for key in reversed(own[own.index(limit) :] if limit in own else []):
            del _limits[key]


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block after `seconds`. A call into compiled code finishes first.

    Unlike a signal, this works in any thread and on any platform, and limits can be nested.
    """
    global _watcher

    # Not an Exception, which sympy would swallow in places.
    class Expired(BaseException):
        pass

    try:
        try:
            with _lock:
                if not (_watcher and _watcher.is_alive()):
                    _watcher = threading.Thread(target=_watch, daemon=True)
                    _watcher.start()
                _limits[Expired] = threading.get_ident(), time.monotonic() + seconds
            yield
        finally:
            _lift(Expired)
    except Expired:
        _lift(Expired)  # It may have struck during the first call.
        raise OutOfTime(f"It was stopped at the time limit of {seconds:g} s.") from None
