"""One worker process: both ends of the conversation with it."""

import contextlib
import gc
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import threading
from typing import Any

from hazfit.execution.tasks import T, Task, WorkerLostError, outcome_of

_BLAS_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

if sys.platform == "win32":
    _processes = multiprocessing.get_context("spawn")
else:
    _processes = multiprocessing.get_context("forkserver")


def preload(*modules: str) -> None:
    """Import modules, in the background, into the process that workers are forked from.

    A worker is then replaced in milliseconds. Each gets one BLAS thread, as it has one core.
    """
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    if sys.platform != "win32":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(list(modules))
        forkserver.ensure_running()


class Worker:
    """A process that runs one task at a time. Every method but `kill` blocks.

    Beside the channel for tasks there is a lifeline, on which nothing is ever sent. Each side
    learns of the other's death, however sudden, when the lifeline closes.
    """

    def __init__(self) -> None:
        self.alive = True
        self._channel, self._far_channel = socket.socketpair()
        self._lifeline, self._far_lifeline = socket.socketpair()
        self._process = _processes.Process(
            target=_work, args=(self._far_channel, self._far_lifeline)
        )

    def start(self) -> None:
        with self._far_channel, self._far_lifeline:
            self._process.start()

    def call(self, task: Task[T]) -> T | Exception:
        """The outcome of a task. Raises `WorkerLostError` if the process dies first."""
        try:
            _send(self._channel, task)
            outcome: T | Exception = _receive(self._channel)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise WorkerLostError from None
        return outcome

    def wait_for_death(self) -> None:
        _wait_until_closed(self._lifeline)

    def kill(self) -> None:
        self.alive = False
        if self._process.pid is not None:
            self._process.kill()
        with contextlib.suppress(OSError):
            self._lifeline.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.kill()
        self._channel.close()
        self._lifeline.close()


def _work(channel: socket.socket, lifeline: socket.socket) -> None:
    # Ctrl-C and systemd signal the whole group, but requests in flight must still finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_server, args=(lifeline,), daemon=True).start()
    # Collecting the preloaded objects would be slow, and would copy the pages that they share.
    gc.freeze()
    # A message that memory ran out on is cut short, so the channel is of no more use.
    with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError, MemoryError):
        while True:
            _send(channel, outcome_of(_receive(channel)))


def _exit_with_server(lifeline: socket.socket) -> None:
    _wait_until_closed(lifeline)
    os._exit(0)


def _wait_until_closed(lifeline: socket.socket) -> None:
    with contextlib.suppress(OSError):
        lifeline.recv(1)


# Pickling straight to the socket passes large byte strings without a copy, and without the GIL.
# One side speaks at a time, so a reader's buffer never holds the start of the next message.
def _send(channel: socket.socket, message: object) -> None:
    with channel.makefile("wb") as stream:
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)


def _receive(channel: socket.socket) -> Any:
    with channel.makefile("rb") as stream:
        return pickle.load(stream)
