"""Optiq's decoder on any bytes, and its gateway on conversations that are nearly right."""

from contextlib import suppress
from typing import Any, Final

from exchange.commands import Bust, ChangePhase
from exchange.errors import Refusal
from exchange.schedule import SECOND, Phase
from fuzz.choices import Choices
from gateway.optiq.templates import OEG, REQUESTS
from tests.support.optiq_in_memory import Client, OptiqVenue
from venuewire.optiq.framing import Framer, Malformed
from venuewire.optiq.messages import decode, encode
from venuewire.optiq.schema import Block, Field

_SESSIONS: Final = {"A1": 1, "A2": 2, "B1": 3, "LP": 4}
_PRICES: Final = (9_990, 10_000, 10_010, 10_020)
_USUAL: Final[dict[str, tuple[Any, ...]]] = {
    "clientOrderID": (1, 2, 3),
    "origClientOrderID": (1, 2, 3),
    "symbolIndex": (1, 3),
    "eMM": (1,),
    "orderSide": (1, 2),
    "orderType": (2, 2, 2, 2, 1, 4, 8, 10),
    "timeInForce": (0, 0, 0, 1, 3),
    "accountType": (1, 2),
    "rFEAnswer": (0, 1),
    "lPActionCode": (1, 2, 3, 4, 5),
    "logicalAccessID": (None, 1, 2),
    **dict.fromkeys(("orderPx", "bidPx", "offerPx"), _PRICES),
    **dict.fromkeys(("orderQty", "bidSize", "offerSize"), (10, 25, 0)),
}


def sbe(data: bytes) -> None:
    """What decodes can be worded, and means the same once it has been written again."""
    choices, framer = Choices(data), Framer()
    template = choices.pick(list(OEG.templates.values()))
    framer.feed(choices.damage(encode(template)) + choices.take(len(data)))
    with suppress(Malformed):
        while (frame := framer.next()) is not None:
            message = decode(OEG, frame)
            assert repr(message).isprintable()
            if message.template is not None:
                assert decode(OEG, encode(message.template, **message.fields)).fields == message.fields


def optiq(data: bytes) -> None:
    talk(data)


def talk(data: bytes) -> list[Client]:
    """Nothing is raised, each request is answered, and each session's numbers run on without a gap."""
    choices, venue = Choices(data), OptiqVenue(market={"dark": True, "rfe": True})
    copy, clients = venue.log_on("COPY"), {comp_id: venue.enter(comp_id) for comp_id in _SESSIONS}
    everyone = list(clients.values())
    while choices:
        comp_id = choices.pick(list(_SESSIONS))
        client = clients[comp_id]
        if not client.is_alive:
            clients[comp_id] = venue.dial(comp_id)
            clients[comp_id].log_on(_SESSIONS[comp_id], last=None)
            everyone.append(clients[comp_id])
        elif choices.rarely():
            _operate(venue, choices)
        elif choices.rarely():
            client.send_bytes(choices.damage(_request(client, comp_id, choices)))
            client.hang_up()
        else:
            client.read()
            assert client.send_bytes(_request(client, comp_id, choices))
    for client in everyone:
        client.read()
        numbers = [each["msgSeqNum"] for each in client.heard if "msgSeqNum" in each.fields]
        assert numbers == [numbers[0] + place for place in range(len(numbers))]
    copy.read()
    return everyone


def _operate(venue: OptiqVenue, choices: Choices) -> None:
    with suppress(Refusal):
        match choices.below(3):
            case 0:
                venue.advance(choices.pick((SECOND, 86_400 * SECOND)))
            case 1:
                venue.execute(ChangePhase(choices.pick("EG"), choices.pick(list(Phase))))
            case _:
                venue.execute(Bust("E", choices.below(3), quantity=choices.pick((None, 1))))


def _request(client: Client, comp_id: str, choices: Choices) -> bytes:
    usual = ("Quotes",) * 3 + ("LiquidityProviderCommand",) if comp_id == "LP" else ("NewOrder",) * 3
    template = OEG[choices.pick((*usual, *usual, *(each.name for each in REQUESTS.values())))]
    fields = _values(template.block, choices)
    for group in template.groups:
        count = 1 + choices.below(2) if group.name == "QuotesRep" else choices.below(3) * choices.rarely()
        fields[group.name] = [_values(group, choices) for _ in range(count)]
    if template.name == "Quotes":
        fields["accountType"] = 6
    return client.framed(template.name, **fields)


def _values(block: Block, choices: Choices) -> dict[str, Any]:
    values = {name: choices.pick(_USUAL[name]) for name in block.places if name in _USUAL}
    while block.fields and choices.below(4) == 3:
        field = choices.pick(block.fields)
        values[field.name] = _odd(field, choices)
    return values


def _odd(field: Field, choices: Choices) -> Any:
    if field.type.is_text:
        return choices.take(field.type.size).replace(b"|", b"/")  # The FIX client reads that as SOH.
    if choices.below(2):
        return choices.pick((None, 0, 1, 3, 5, 9))
    return int.from_bytes(
        choices.take(field.type.size).ljust(field.type.size), signed=field.type.code.islower()
    )
