"""A burst, such as the start of MDG's day, leaves in pieces that a listener's buffer can hold."""

import asyncio

from marketdata.publisher import Publisher


def test_only_the_paced_packets_leave_in_small_turns():
    async def turns():
        publisher, sizes, sent = Publisher("239.195.1.2", 0, "127.0.0.1", 0), [], asyncio.Event()
        publisher.on_packets = lambda packets: sizes.append(len(packets))
        publisher.publish([b"x"] * 96)
        publisher.pace()
        publisher.publish([b"y"] * 64)
        publisher.after_backlog(sent.set)
        task = asyncio.create_task(publisher.run())
        await sent.wait()
        task.cancel()
        publisher.close()
        return sizes

    assert asyncio.run(turns()) == [32, 32, 32, 64]
