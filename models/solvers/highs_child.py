"""The program that runs HiGHS in a process of its own. `highs_process.py` starts it and talks to it.

It imports nothing of ours, and no library but highspy and the numpy that this needs, so that it starts fast.
Requests and replies are pickles on standard input and output.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

PARENT_POLL_SECONDS = 0.2


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever HiGHS prints must not get among the replies
    sys.path[:] = sys.argv[1:]
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()

    def send(kind: str, content: Any) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    import highspy

    threading.Thread(target=_read, args=[requests], daemon=True).start()
    while True:
        name, arguments = requests.get()
        if name == "greet":
            send("ready", None)
        elif name == "new":
            solver = highspy.Highs()
        elif name == "run":
            _run(solver, send, *arguments)
        else:
            getattr(solver, name)(*arguments)


def _run(solver: Any, send: Callable[[str, Any], None], seconds: float) -> None:
    """Send each better solution and bound of a MIP as it comes, and at last how the run has ended."""
    import numpy as np

    last_bound = None

    def on_poll(event: Any) -> None:
        nonlocal last_bound
        if event.data_out.mip_dual_bound != last_bound:
            last_bound = event.data_out.mip_dual_bound
            send("bound", last_bound)

    solver.cbMipInterrupt.subscribe(on_poll)
    solver.cbMipImprovingSolution.subscribe(
        lambda event: send("solution", np.array(event.data_out.mip_solution))
    )
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds)  # its clock adds up all its runs
    solver.run()
    solver.cbMipInterrupt.clear()
    solver.cbMipImprovingSolution.clear()
    solution = solver.getSolution()
    status = solver.getModelStatus()
    known = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kTimeLimit": "stopped"}
    ending = {
        "status": known.get(status.name) or solver.modelStatusToString(status),
        "values": np.array(solution.col_value) if solution.value_valid else None,
        "duals": np.array(solution.row_dual),
        "bound": solver.getInfo().mip_dual_bound,
    }
    send("ending", ending)


def _read(requests: "queue.SimpleQueue[Any]") -> None:
    """The input ends when the parent does, and then so does this process, even in the midst of a run."""
    with suppress(Exception), os.fdopen(0, "rb") as source:
        while True:
            requests.put(pickle.load(source))
    os._exit(0)


def _end_with_parent(parent: int) -> None:
    """A fork of the parent can keep the input open after it, but an orphan gets a new parent."""
    while os.getppid() == parent:
        time.sleep(PARENT_POLL_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    main()
