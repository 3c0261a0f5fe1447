"""A member's end of one FIX session: its numbers, and the messages that it has yet to recover."""

from tests.support.fix import frame, pairs, timestamp


class Member:
    def __init__(self, comp_id, firm, role="broker", cancel_on_disconnect=False):
        self.comp_id, self.firm, self.role = comp_id, firm, role
        self.cancels_on_disconnect = cancel_on_disconnect
        self.is_connected = False
        self.has_gap = False
        self.next_in = self.next_out = 1

    def write(self, type, fields):
        header = {35: type, 34: self.next_out, 49: self.comp_id, 56: "VENUE", 52: timestamp()}
        self.next_out += 1
        return frame("".join(f"{tag}={value}|" for tag, value in pairs(header) + pairs(fields)))

    def read(self, data):
        """The messages that are in their turn. Those beyond a gap will come again."""
        for text in data.decode().split("8=FIX.4.2\x01")[1:]:
            fields = (field.split("=", 1) for field in text[:-1].split("\x01"))
            message = {int(tag): value for tag, value in fields}
            assert message[35] not in ("2", "3"), f"the venue misread {self.comp_id}: {message}"
            assert int(message[34]) >= self.next_in, f"{self.comp_id} has had this number: {message}"
            self.has_gap = int(message[34]) > self.next_in
            if not self.has_gap:
                self.next_in = int(message[36]) if message[35] == "4" else self.next_in + 1
                yield message
