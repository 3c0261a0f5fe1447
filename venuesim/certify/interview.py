"""A person at a terminal, who is asked and answers in place."""

import asyncio
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from threading import Thread
from typing import Final

from venuesim.certify.guide import Guide, say
from venuesim.certify.prompts import Blank, Prompt
from venuesim.certify.reports import print_summary
from venuesim.certify.results import CaseResult, Status
from venuesim.certify.runner import Certification
from venuesim.diagnostics.errors import VenueError
from venuesim.settings.errors import quoted

_LONGEST_LINE: Final = 4_096
_COMMANDS: Final = "skip, rerun (the failed cases, or the ones that you name) or finish"
_NUMBERS: Final = {
    "whole": (re.compile(r"\d+"), "a whole number"),
    "price": (re.compile(r"\d+\.?\d*|\.\d+"), "a price, with a decimal point and no separator"),
}


def has_terminal() -> bool:
    """A job in the background has none: to read would stop it."""
    if sys.stdin is None or not (sys.stdin.isatty() and sys.stdout.isatty()):
        return False
    with suppress(OSError, AttributeError):  # Not every terminal has job control.
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    return True


class Interview(Guide):
    def __init__(self, certification: Certification) -> None:
        super().__init__(certification)
        self._question: Prompt | None = None
        self._given: dict[str, str] = {}
        self._is_asking = False  # The cursor stands after a prompt.

    def welcome(self, addresses: Mapping[str, str]) -> None:
        super().welcome(addresses)
        say(f"Press Enter, and the run will wait for you. At any time, type {_COMMANDS}.")
        # A thread, since the loop would make the shell's terminal non-blocking.
        Thread(target=self._listen, args=[asyncio.get_running_loop()], daemon=True).start()

    def show(self, prompt: Prompt) -> None:
        self._withdraw()
        if self._certification.is_waiting:
            print_summary(self._certification.run)
        super().show(prompt)

    def show_result(self, result: CaseResult) -> None:
        self._withdraw()
        super().show_result(result)

    def close(self) -> None:
        self._withdraw()
        super().close()

    def _offer(self, prompt: Prompt) -> None:
        self._question, self._given = prompt, {}
        self._ask()

    def _ask(self) -> None:
        if blanks := self._blanks():
            name, _, choices = blanks[0]
            text = f"{name} ({', '.join(choices)})" if choices else name
        elif self._certification.is_waiting:
            text = "rerun or finish"
        else:
            return
        print(f"     {text}: ", end="", flush=True)
        self._is_asking = True

    def _blanks(self) -> list[Blank]:
        form = [] if self._question is None else self._question.form
        return [blank for blank in form if blank.name not in self._given]

    def _withdraw(self) -> None:
        """What was half typed must not become the answer to the next question."""
        question, self._question = self._question, None
        if self._is_asking:
            self._is_asking = False
            say("(answered elsewhere)" if question is not None and question.answer is not None else "")
            if sys.platform != "win32":
                import termios

                with suppress(termios.error):
                    termios.tcflush(sys.stdin, termios.TCIFLUSH)

    # What is typed

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            with suppress(OSError):
                while data := os.read(sys.stdin.fileno(), _LONGEST_LINE):
                    loop.call_soon_threadsafe(self._hear, data.decode(errors="replace"))
            loop.call_soon_threadsafe(self._hear_the_end)

    def _hear(self, line: str) -> None:
        certification, self._is_asking = self._certification, False
        if certification.is_finished:
            return
        if not certification.is_attended:
            certification.attend()
            say("     The run now waits for you, and stays until you finish it.")
        try:
            match line.lower().split():
                case ["finish"]:
                    certification.finish(now=True)
                case ["skip", *ids]:
                    self._skip(ids)
                case ["rerun", *ids]:
                    self._rerun(ids)
                case words:
                    self._fill(words)
                    self._ask()
        except VenueError as error:
            say(f"     {error}")
            self._ask()

    def _hear_the_end(self) -> None:
        if self._certification.is_attended:
            self._certification.finish(now=True)

    def _skip(self, ids: list[str]) -> None:
        for id in self._cases(ids, Status.RUNNING, "no case is running: name the one to skip"):
            self._certification.skip(id)
            say(f"     {id} is skipped.")
        self._ask()

    def _rerun(self, ids: list[str]) -> None:
        for id in self._cases(ids, Status.FAILED, "no case has failed: name the one to rerun"):
            self._certification.rerun(id)
            say(f"     {id} will run again.")
        if not self._certification.is_waiting:
            self._ask()

    def _cases(self, ids: list[str], status: Status, otherwise: str) -> list[str]:
        """Those named, or else all that have the status."""
        self._certification.profile.check_cases(ids)
        ids = ids or [case.id for case in self._certification.run.cases if case.status is status]
        if not ids:
            raise VenueError(otherwise)
        return ids

    def _fill(self, words: list[str]) -> None:
        """One line may answer several fields. None counts if one cannot be read, since there is one try."""
        blanks = self._blanks()
        if words and not blanks:
            raise VenueError(f"nothing is asked just now: you may type {_COMMANDS}")
        if len(words) > len(blanks):
            raise VenueError(f"that is too many: give {', '.join(blank.name for blank in blanks)}")
        self._given |= {blank.name: _read(blank, word) for blank, word in zip(blanks, words, strict=False)}
        if words and self._question is not None and not self._blanks():
            self._certification.answer(self._question.number, self._given)


def _read(blank: Blank, word: str) -> str:
    """A choice may be cut short."""
    if blank.kind == "choice":
        match [choice for choice in blank.choices if choice.startswith(word.replace("-", "_"))]:
            case [choice]:
                return choice
        raise VenueError(f"{quoted(word)} is not one of {', '.join(blank.choices)}")
    pattern, what = _NUMBERS[blank.kind]
    if not pattern.fullmatch(word):
        raise VenueError(f"{quoted(word)} is not {what}")
    return word
