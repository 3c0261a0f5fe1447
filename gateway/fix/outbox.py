"""Where a session's messages are written, and wait for the commit."""

from typing import Final, final

from venuewire.fix.codec import new_outbox

AS_IS: Final = "%s"  # The form of fields that are spelled out already.


@final
class Outbox:
    """The codec's, with its methods looked up once."""

    def __init__(self, begin_string: str) -> None:
        outbox = new_outbox(begin_string)
        self.write = outbox.write
        self.finish = outbox.finish
        self.abandon = outbox.abandon
        self.peek = outbox.peek
        self.take = outbox.take
