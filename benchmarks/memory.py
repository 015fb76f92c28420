"""Peak memory on Linux. As a program: run `fpa` with these arguments, and print its peak."""

import sys
from contextlib import redirect_stdout
from pathlib import Path


def peak_megabytes() -> float:
    """Not `ru_maxrss`, which starts at the size of the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


if __name__ == "__main__":
    from fpa.cli import main

    try:
        with redirect_stdout(sys.stderr):
            main()
    finally:
        print(peak_megabytes())
