"""A session of the user's own system, watched through the venue's message log."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import Any, Final, Generic, NamedTuple, TypeVar

from venuesim.client.logged import AnyMessage, Logged
from venuesim.client.message import Fields, Message, described, nearest, pairs_of
from venuesim.client.optiq import message as optiq
from venuesim.client.traffic import LOGON_SECONDS, MESSAGE_SECONDS, POLL_SECONDS, QUIET_SECONDS, Traffic
from venuewire.fix.tags import Tag

R = TypeVar("R")

_MAX_LISTED: Final = 20
_VERBS: Final = {"in": "to send", "out": "to be sent"}


class _Wait(NamedTuple):
    seconds: float
    is_over: Callable[[], bool]
    outcome: Callable[[bool], Any]  # Given whether it was over in time. It may raise the failure.


class _Pattern(NamedTuple):
    text: str
    fits: Callable[[Any], bool]
    nearest: Callable[[list[Any]], str]
    takes_repeats: bool


class Watching(Generic[R]):
    """Each message is claimed once, and "sent" and "received" are as the user's system would say them.

    Heartbeats, logons and the like count only when their type is asked for.
    """

    def __init__(self, traffic: Traffic) -> None:
        self.comp_id = traffic.login.comp_id
        self._traffic = traffic

    def _wait(self, wait: _Wait) -> R:
        raise NotImplementedError

    def expect_logon(self, *, within: float = LOGON_SECONDS) -> R:
        """Passes at once if it is logged on."""
        __tracebackhide__ = True
        return self._state(True, "to log on", within)

    def expect_disconnect(self, *, within: float = MESSAGE_SECONDS) -> R:
        __tracebackhide__ = True
        return self._state(False, "to disconnect", within)

    def expect_sent(
        self, type: str | None = None, fields: Fields = (), *, within: float = MESSAGE_SECONDS, **named: Any
    ) -> R:
        """Wait for the system to send such a message, and give it."""
        __tracebackhide__ = True
        return self._expect("in", type, self._pattern(type, fields, named), within)

    def expect_received(
        self, type: str | None = None, fields: Fields = (), *, within: float = MESSAGE_SECONDS, **named: Any
    ) -> R:
        """Wait for the venue to write such a message to it, and give it."""
        __tracebackhide__ = True
        return self._expect("out", type, self._pattern(type, fields, named), within)

    def expect_nothing_sent(self, *, within: float = QUIET_SECONDS) -> R:
        __tracebackhide__ = True
        return self._nothing("in", within)

    def expect_nothing_received(self, *, within: float = 0) -> R:
        __tracebackhide__ = True
        return self._nothing("out", within)

    def sent(self) -> R:
        """Claim all that it has sent so far."""
        return self._all("in")

    def received(self) -> R:
        return self._all("out")

    def _state(self, is_up: bool, what: str, within: float) -> R:
        __tracebackhide__ = True

        def outcome(is_so: bool) -> None:
            __tracebackhide__ = True
            if not is_so:
                cause = f"{self.comp_id} was expected {what} within {within:g} s"
                raise AssertionError(f"{cause}\nConversation:\n{self._traffic.conversation()}")

        return self._wait(_Wait(within, lambda: self._traffic.claim_state(is_up), outcome))

    def _expect(self, kind: str, type: str | None, pattern: _Pattern, within: float) -> R:
        __tracebackhide__ = True
        traffic = self._traffic

        def candidates() -> list[Logged]:
            return [
                each
                for each in traffic.messages(kind)
                if (type or not each.is_housekeeping)
                and (pattern.takes_repeats or not traffic.is_repeat(each))
            ]

        def found() -> Logged | None:
            return next((each for each in candidates() if pattern.fits(each.message)), None)

        def has_come() -> bool:
            traffic.read()
            return found() is not None

        def outcome(_: bool) -> AnyMessage | None:
            __tracebackhide__ = True
            if (logged := found()) is None:
                miss = pattern.nearest([each.message for each in candidates()])
                raise self._failure(kind, f"{pattern.text} within {within:g} s{miss}")
            traffic.claim(logged)
            return logged.message

        return self._wait(_Wait(within, has_come, outcome))

    def _nothing(self, kind: str, within: float) -> R:
        __tracebackhide__ = True

        def outcome(has_come: bool) -> None:
            __tracebackhide__ = True
            if has_come:
                raise self._failure(kind, "nothing")

        return self._wait(_Wait(within, lambda: bool(self._news(kind)), outcome))

    def _all(self, kind: str) -> R:
        def outcome(_: bool) -> list[AnyMessage | None]:
            news = self._news(kind)
            self._traffic.claim(*news)
            return [each.message for each in news]

        return self._wait(_Wait(0, lambda: True, outcome))

    def _news(self, kind: str) -> list[Logged]:
        self._traffic.read()
        return self._traffic.news(kind)

    def _failure(self, kind: str, what: str) -> AssertionError:
        news = self._traffic.news(kind)
        rows = "".join(f"\n  {each.message}" for each in news[:_MAX_LISTED]) or " nothing"
        more = f"\n  and {len(news) - _MAX_LISTED:,} more" * (len(news) > _MAX_LISTED)
        return AssertionError(f"{self.comp_id} was expected {_VERBS[kind]} {what}\nUnread:{rows}{more}")

    def _pattern(self, type: str | None, fields: Fields, named: dict[str, Any]) -> _Pattern:
        login = self._traffic.login
        if login.logical_access_id is None:
            pairs = pairs_of(fields) + pairs_of(named)
            return _Pattern(
                described(type, pairs, login.fix_version),
                lambda message: isinstance(message, Message) and message.matches(type, pairs),
                lambda messages: nearest(messages, type, pairs),
                Tag.POSS_DUP_FLAG in dict(pairs),
            )
        terms = {str(name): value for name, value in dict(fields).items()} | named
        optiq.check_names(type, terms)
        return _Pattern(
            optiq.described(type, terms),
            lambda message: isinstance(message, optiq.OptiqMessage) and message.matches(type, **terms),
            lambda messages: optiq.nearest(messages, type, terms),
            "msgSeqNum" in terms,
        )


class WatchedSession(Watching[Any]):
    """Made by `venue.watch`."""

    def _wait(self, wait: _Wait) -> Any:
        __tracebackhide__ = True
        deadline = time.monotonic() + wait.seconds
        while not (is_over := wait.is_over()) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        return wait.outcome(is_over)


class AsyncWatchedSession(Watching[Awaitable[Any]]):
    """The same calls, awaited. The loop stays free, so the user's system may run on it."""

    def __init__(self, traffic: Traffic) -> None:
        super().__init__(traffic)
        self._turn = asyncio.Lock()  # Two waits at once must not claim the same message.

    async def _wait(self, wait: _Wait) -> Any:
        __tracebackhide__ = True
        deadline = time.monotonic() + wait.seconds
        while True:
            async with self._turn:
                is_over = await asyncio.to_thread(wait.is_over)
                if is_over or time.monotonic() >= deadline:
                    return await asyncio.to_thread(wait.outcome, is_over)
            await asyncio.sleep(POLL_SECONDS)
