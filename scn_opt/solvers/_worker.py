"""A process that runs one task at a time. It imports little, so that it starts quickly."""

import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

Send = Callable[[tuple[str, Any]], None]


def quiet_highs(**options: Any) -> highspy.Highs:
    """A solver that prints nothing."""
    highs = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    return highs


def run_milp(send: Send, arguments: tuple[Any, ...], start: Any, options: dict[str, Any]) -> None:
    """Solve a MILP, sending each `solution` and `bound` as it comes, and at last the `status`."""
    highs = quiet_highs(threads=1, **options)
    if highs.passModel(*arguments) == highspy.HighsStatus.kError:
        return send(("status", "kModelError"))
    if start is not None:
        columns, values = start
        highs.setSolution(len(columns), columns.astype(np.int32), values)
    bound = -np.inf

    def report_bound(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < np.inf:
            bound = event.data_out.mip_dual_bound
            send(("bound", bound))

    highs.cbMipInterrupt += report_bound
    highs.cbMipImprovingSolution += lambda e: send(("solution", np.array(e.data_out.mip_solution)))
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus().name
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send(("solution", np.array(highs.getSolution().col_value)))
    if status == "kOptimal":
        is_milp = arguments[-1].any()
        send(("bound", info.mip_dual_bound if is_milp else info.objective_function_value))
    send(("status", status))


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that stray prints cannot garble a reply
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone: stop even in the middle of a task

    def send(message: tuple[str, Any]) -> None:
        pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = tasks.get()
        try:
            function(send, *arguments)
            send(("done", None))
        except Exception:
            send(("error", traceback.format_exc()))


if __name__ == "__main__":
    _serve()
