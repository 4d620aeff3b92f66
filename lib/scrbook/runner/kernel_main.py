"""The kernel's process: ipykernel, which ends when the runner does, however that happens."""

import os
import sys
import threading
import time


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


if __name__ == "__main__":
    runner = int(sys.argv.pop(1))
    # ipykernel watches its parent too, but can miss one that dies while it starts.
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(runner,), daemon=True).start()

    from ipykernel.kernelapp import launch_new_instance

    # Every report needs these, and the runner is still busy importing papermill.
    import scrbook.display  # noqa: F401

    launch_new_instance()
