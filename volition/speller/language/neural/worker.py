"""The program of the neural model's process.

It reads a ``NeuralSetup``, and then lists of requests, each of which replaces the one before. It writes each request
with its prediction, or else one message that says why it ends. It ends at once when its input closes, and so with its
parent. Both ends of the pipes are Volition's own, which is why they may carry pickles.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import BinaryIO

from volition.basics.errors import VolitionError
from volition.speller.language.neural.predictor import NeuralPredictor
from volition.speller.language.neural.request import Request


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both processes, and is for the parent.
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(message: object) -> None:
        pipe.write(pickle.dumps(message))
        pipe.flush()

    setup, lists = pickle.load(sys.stdin.buffer), SimpleQueue[list[Request]]()
    threading.Thread(target=_read, args=(sys.stdin.buffer, lists), daemon=True).start()
    try:
        _serve(NeuralPredictor(setup), lists, send)
    except VolitionError as error:
        send(str(error))
    except Exception as error:  # A model's files may be wrong in any way.
        send(f"The language model {setup.folder} is broken ({type(error).__name__}: {str(error)[:120]}).")
    os._exit(1)


def _read(pipe: BinaryIO, lists: SimpleQueue[list[Request]]) -> None:
    try:
        while True:
            lists.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _serve(predictor: NeuralPredictor, lists: SimpleQueue[list[Request]], send: Callable[[object], None]) -> None:
    waiting: list[Request] = []
    while True:
        while not waiting or not lists.empty():
            waiting = lists.get()
        request = waiting.pop(0)
        send((request, predictor.answer(request)))


if __name__ == "__main__":
    main()
