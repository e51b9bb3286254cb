"""Tasks for the executors' tests, in a module that workers can import."""

import os
import signal
import time

import numpy as np

from hazfit.answers.errors import InputError


def refuse():
    raise InputError("Mend this.", "/here")


def crash(secret):
    raise KeyError(secret)


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def die_the_first_time(marker):
    if not marker.exists():
        marker.touch()
        die()
    return "survived"


def run_forever(folder):
    """Leaves a file named for its process, which it removes if it is interrupted."""
    marker = folder / str(os.getpid())
    try:
        marker.touch()
        while True:
            time.sleep(0.01)
    finally:
        marker.unlink()


def run_until_told(folder):
    """Leaves a file named for its process, and ends once there is a file `stop` beside `folder`."""
    (folder / str(os.getpid())).touch()
    while not folder.with_name("stop").exists():
        time.sleep(0.01)
    return os.getpid()


def exhaust_memory(*_):
    return np.empty(2**60, dtype=np.uint8)
