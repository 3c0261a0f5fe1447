"""What the gateway tells the operator about its traffic."""

import structlog

from venuewire.fix.framing import Framer
from venuewire.fix.text import readable

log = structlog.get_logger()


class Monitor:
    def __init__(self, log_messages: bool) -> None:
        self._log_messages = log_messages

    def received(self, who: str, text: str) -> None:
        if self._log_messages:
            log.info("fix in", session=who, message=readable(text))

    def sent(self, who: str, data: bytes) -> None:
        if self._log_messages:
            framer = Framer(len(data))
            framer.feed(data)
            while text := framer.next():
                log.info("fix out", session=who, message=readable(text))

    def note(self, who: str, event: str, detail: str) -> None:
        log.info(event, session=who, detail=detail)

    def warn(self, who: str, event: str, reason: str) -> None:
        log.warning(event, session=who, reason=reason)
