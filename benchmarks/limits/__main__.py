"""Run the problems just below each size limit. Each must end in a result or a refusal."""

import argparse
import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.limits import compiled  # noqa: F401 (it adds its cases)
from benchmarks.limits.cases import CASES

ADDRESS_SPACE = 4 * 2**30
OUTCOMES = {0: "result", 3: "result", 2: "refused", -signal.SIGXCPU: "unfinished"}


def tried(name: str, seconds: int) -> bool:
    def capped() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 5))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with TemporaryDirectory() as folder, chdir(folder):
        problem, words = CASES[name]()
        Path("p.yaml").write_text(json.dumps(problem, separators=(", ", ": ")))
        command = [sys.executable, "-m", "fpa", *words.split(), "p.yaml", "-o", "out.h5"]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, preexec_fn=capped, text=True, **pipes) as child:
            messages = child.stderr.read().strip()
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
    outcome = OUTCOMES.get(child.returncode, "CRASHED")
    cost = f"{usage.ru_utime + usage.ru_stime:5.1f} s {usage.ru_maxrss / 1024:6,.0f} MB"
    print(f"{name:26}{outcome:11}{cost}  {messages[-300:] * (outcome != 'result')}", flush=True)
    return outcome in ("result", "refused")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.limits", description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(CASES))
    parser.add_argument("--seconds", type=int, default=300, help="of CPU time for each")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no case is called {min(unknown)}")
    held = [tried(name, arguments.seconds) for name in arguments.cases or CASES]
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
