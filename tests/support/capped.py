"""Commands that a regression would make run for minutes or take gigabytes."""

import resource
import subprocess
import sys

MEMORY_BYTES = 2**30
CPU_SECONDS = 20


def _cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


def python(*arguments):
    """The finished process. Processor time is capped, as that does not depend on how busy the machine is."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=_cap, timeout=200, check=False)
