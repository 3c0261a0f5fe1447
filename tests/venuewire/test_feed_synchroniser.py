"""The synchroniser, against a model of the venue and a network that loses, repeats and reorders."""

import random

import pytest

from venuewire.feed import Gap, Packet, Refresh, Retransmit, Synchroniser


class Venue:
    """Its state is the list of today's messages, which a refresh carries whole."""

    def __init__(self, history=1_000, largest=1_000, limit=50):
        self.history, self.largest = history, largest
        self.time = 7 * 86_400_000 - 300  # The week is about to turn.
        self.synchroniser = Synchroniser(limit)
        self.requests, self.seen = [], []
        self.reset()
        self.send()

    def packet(self, kind, number, body=None, messages=(), delay=1):
        self.time = (self.time + delay) % (7 * 86_400_000)
        return Packet(kind, number, self.time, 1, 0, body or {}, list(messages))

    def reset(self):
        self.day, self.state = [self.packet(1, 1)], []
        return self.day[0]

    def send(self):
        self.state.append(self.time)
        self.day.append(self.packet(501, len(self.day) + 1, messages=[{"MsgType": 240, "id": self.time}]))
        return self.day[-1]

    def heartbeat(self):
        return self.packet(2, len(self.day), delay=1_000)

    def answer(self, request):
        if isinstance(request, Refresh):
            end = {"MsgType": 581, "LastSeqNum": len(self.day), "state": list(self.state)}
            return [self.packet(23, 0, {"Status": "A"}), self.packet(501, len(self.day), messages=[end])]
        begin, end = request
        faults = {
            3: end - begin >= self.largest,
            2: end > len(self.day),
            5: begin <= len(self.day) - self.history,
        }
        for reason, applies in faults.items():
            if applies:
                return [self.packet(10, 0, {"Status": "R", "RejectReason": reason})]
        return [self.packet(10, 0, {"Status": "A"}), *self.day[begin - 1 : end]]

    def deliver(self, *packets):
        for packet in packets:
            self.apply(self.synchroniser.live(packet))
        while (request := self.synchroniser.request()) is not None:
            self.requests.append(request)
            for packet in self.answer(request):
                self.apply(self.synchroniser.recovered(packet))

    def apply(self, packets):
        for packet in packets:
            if packet.type == 1:
                self.seen = []
            for message in packet.messages:
                self.seen = message["state"] if "state" in message else [*self.seen, message["id"]]


def joined(**options):
    venue = Venue(**options)
    venue.deliver(venue.send())
    assert (venue.requests, venue.seen) == ([Refresh()], venue.state)
    venue.requests.clear()
    return venue


def test_reordered_and_repeated_packets_need_no_request():
    venue = joined()
    first, second = venue.send(), venue.send()
    venue.deliver(second, first, second, first, venue.heartbeat())
    assert (venue.requests, venue.seen) == ([], venue.state)


@pytest.mark.parametrize(
    ("history", "requests"), [(9, [Retransmit(3, 5)]), (1, [Retransmit(3, 5), Refresh()])]
)
def test_a_heartbeat_exposes_a_gap(history, requests):
    venue = joined(history=history)
    venue.send(), venue.send()
    venue.deliver(venue.heartbeat())
    assert (venue.requests, venue.seen) == (requests, venue.state)


@pytest.mark.parametrize("lost", range(6))
def test_a_lost_reset_is_noticed_whatever_number_the_new_day_has_reached(lost):
    venue = joined()
    venue.deliver(venue.heartbeat())
    venue.time += 400
    venue.reset()
    for _ in range(lost):
        venue.send()
    venue.deliver(venue.heartbeat())
    assert venue.seen == venue.state


def test_giving_up_reports_the_gap_and_goes_on():
    venue = joined()
    *_, after = [venue.send() for _ in range(3)]
    synchroniser = venue.synchroniser
    assert synchroniser.live(after) == []
    assert [synchroniser.request(), synchroniser.request()] == [Retransmit(3, 5), None]
    assert synchroniser.give_up() == [Gap(4, 5), after]
    assert not synchroniser.is_whole


@pytest.mark.parametrize("seed", range(200))
def test_the_listener_comes_level_over_a_bad_network(seed):
    chance = random.Random(seed)
    venue = joined(
        history=chance.choice([3, 99]), largest=chance.choice([1, 4, 99]), limit=chance.choice([2, 50])
    )
    for _ in range(10):
        sent = [
            venue.reset() if chance.random() < 0.03 else venue.send() for _ in range(chance.randrange(20))
        ]
        arriving = [packet for packet in sent for _ in range(chance.choice([0, 1, 1, 1, 2]))]
        venue.deliver(*sorted(arriving, key=lambda packet: sent.index(packet) + chance.random() * 3))
        assert len(set(venue.seen)) == len(venue.seen)
        venue.time += 100
        venue.deliver(venue.heartbeat())
        assert venue.seen == venue.state
