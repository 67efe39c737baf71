"""Short stretches of work that Ctrl-C must not cut in two."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends. Processes started inside it never receive one."""
    pressed = []
    try:
        with ExitStack() as stack:
            in_main = threading.current_thread() is threading.main_thread()
            if in_main and (handler := signal.getsignal(signal.SIGINT)) is not None:
                signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
                stack.callback(signal.signal, signal.SIGINT, handler)
            if hasattr(signal, "pthread_sigmask"):  # children inherit a mask, but not a handler
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            yield
    finally:
        if pressed:
            signal.raise_signal(signal.SIGINT)
