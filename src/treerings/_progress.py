"""How long work tells a front end what it is doing. Without a listener it stays silent."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, float | None], None]
COMPILING = "Compiling (first run only)"

_listeners: list[Listener] = []


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Call `listener(task, share done or None)`, from any thread, while the block runs."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def report(task: str, done: float | None = None) -> None:
    for listener in _listeners:
        listener(task, done)
