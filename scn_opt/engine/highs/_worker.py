"""A process that runs one task at a time. It imports little, so that it starts quickly."""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import Any

from scn_opt.engine.highs._highs import SEARCH_THREAD


def _serve() -> None:
    threading.current_thread().name = SEARCH_THREAD
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that stray prints cannot garble a reply
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        except EOFError:
            os._exit(0)  # the parent is gone: stop even in the middle of a task
        except BaseException:
            traceback.print_exc()
            os._exit(1)

    def send(message: tuple[str, Any]) -> None:
        pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = tasks.get()
        try:
            function(send, *arguments)
            send(("done", None))
        except MemoryError:
            send(("error", "it ran out of memory."))
        except Exception as error:
            send(("error", f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    _serve()
