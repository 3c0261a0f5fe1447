"""Follows a walk-through as its reader would, and fails at the first output that is not the page's.

Run as `python reader.py PAGE`, in the reader's folder and environment. A `console` block holds commands after
"$ ", each with its output. A `python` block is pasted at a prompt, and a `text` block is what it prints.
"""

import code
import contextlib
import io
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PATIENCE_SECONDS = 45
SERVERS = ("venuesim run", "venuesim certify")  # They take turns in the first terminal.


def matches(shown, printed):
    """Three dots stand for any part of a line or, on a line of their own, for any number of lines."""
    lines = [
        r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in shown.splitlines()
    ]
    return re.fullmatch("".join(lines), "".join(f"{line.rstrip()}\n" for line in printed.splitlines()))


def check(step, shown, read, seconds=0):
    deadline = time.monotonic() + seconds
    while not matches(shown, printed := read()):
        if time.monotonic() >= deadline:
            sys.exit(f"{step}\n\nThe page shows:\n{shown}\nThe reader sees:\n{printed}")
        time.sleep(0.05)


class Terminals(contextlib.ExitStack):
    server = None

    def type(self, command, shown):
        if command.startswith(SERVERS):
            if self.server is not None:
                self.server.send_signal(signal.SIGINT)
                self.server.wait(PATIENCE_SECONDS)
            self.server = self._start(command, shown)
        elif command.endswith("&"):
            self._start(command.removesuffix("&"), shown)
        else:
            # The listener writes its file a moment after the event, and a person is slower than that.
            seconds = PATIENCE_SECONDS if command.startswith("grep") else 0
            check(command, shown, lambda: subprocess.getoutput(command), seconds)

    def _start(self, command, shown):
        screen = Path(self.enter_context(tempfile.TemporaryDirectory())) / "screen"
        with screen.open("wb") as output:
            process = subprocess.Popen(f"exec {command}", shell=True, stdout=output, stderr=output)
        self.enter_context(process)
        self.callback(process.terminate)
        check(command, shown, screen.read_text, PATIENCE_SECONDS)
        return process


def paste(prompt, source, shown):
    screen = io.StringIO()
    with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        for line in source.splitlines():
            prompt.push(line)
    check(source, shown, screen.getvalue)


def follow(page):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", page, re.MULTILINE | re.DOTALL)
    prompt = code.InteractiveConsole()
    with Terminals() as terminals:
        for language, body, shown in blocks:
            if language == "python":
                paste(prompt, body, shown)
            else:
                assert language == "console" and body.startswith("$ "), f"nobody can follow this:\n{body}"
                for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                    terminals.type(*step.split("\n", 1))
    print(f"followed {len(blocks)} blocks")


if __name__ == "__main__":
    signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # Or children inherit a background job's "ignore".
    follow(Path(sys.argv[1]).read_text(encoding="utf-8"))
