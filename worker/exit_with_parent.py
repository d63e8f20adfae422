"""`python exit_with_parent.py COMMAND…` runs the command until this script's input closes.

The input is a pipe from `serve`, and the system closes it however `serve` ends, so no child outlives that.
"""

import ctypes
import signal
import subprocess
import sys
import threading

GRACE_SECONDS = 5
PR_SET_PDEATHSIG = 1


def _die_with_the_parent() -> None:
    """For when this script is killed together with `serve`."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def main(command: list[str]) -> int:
    prepare = _die_with_the_parent if sys.platform == "linux" else None
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, close_fds=False, preexec_fn=prepare)

    def end_child_when_input_closes() -> None:
        open(0, "rb", buffering=0).read()  # noqa: SIM115
        child.terminate()
        threading.Event().wait(GRACE_SECONDS)
        child.kill()

    threading.Thread(target=end_child_when_input_closes, daemon=True).start()
    return child.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
