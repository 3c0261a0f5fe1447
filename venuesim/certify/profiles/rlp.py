"""A retail liquidity provider's orders, its retail flow, and its crosses."""

from typing import Final

from venuesim.certify.exam import Exam
from venuesim.certify.orders import Placed, ask_order, cancel, entered, instruct, place, replace
from venuesim.certify.profile import Profile
from venuesim.certify.tap import Seen

PROFILE = Profile("rlp")

FUTURE: Final = "WINJ26"
BID: Final = "129990"
WIDE_ASK: Final = "130010"
TIGHT_ASK: Final = "129995"


@PROFILE.case("Enter an RLP order, and cancel it")
async def rlp_order(exam: Exam) -> None:
    order = await _provide(exam, 100)
    await ask_order(exam, order.name, "open", filled=0, leaves=100)
    await cancel(exam, order)


@PROFILE.case("A retail order meets the RLP order, and both fills are booked")
async def retail_fill(exam: Exam) -> None:
    await _make_market(exam)
    provider = await _provide(exam, 100)
    retail = await _retail(exam, 10, WIDE_ASK)
    await ask_order(exam, retail.name, "filled", filled=10, leaves=0, mean_price="130005")
    await ask_order(exam, provider.name, "open", filled=10, leaves=90, mean_price="130005")


@PROFILE.case("Only retail orders carry the retail flag")
async def retail_flag(exam: Exam) -> None:
    await _make_market(exam)
    await _provide(exam, 100)
    await _retail(exam, 10, WIDE_ASK)
    request = await instruct(exam, "buy", 10, FUTURE, WIDE_ASK, "for an institution")
    exam.require(request.get(35487) != "1", "an institution's order carries the retail flag, 35487=1")
    order = await entered(exam, request, OrdType=2)
    await ask_order(exam, order.name, "filled", filled=10, leaves=0, mean_price=WIDE_ASK)


@PROFILE.case("In a one-tick spread, the firm's resting client trades before its RLP order")
async def clients_first(exam: Exam) -> None:
    exam.note(f"The venue bids {BID}.")
    await exam.house.buy(FUTURE, 50, BID)
    client = await place(exam, "sell", 6, FUTURE, TIGHT_ASK)
    provider = await _provide(exam, 100)
    await _retail(exam, 10, TIGHT_ASK)
    await ask_order(exam, provider.name, "open", filled=4, leaves=96)
    await ask_order(exam, client.name, "filled", filled=6, leaves=0)


@PROFILE.case("Improve on the book by two ticks", "improvement")
async def improvement(exam: Exam) -> None:
    await _make_market(exam)
    await entered(exam, await _instruct_rlp(exam, 100, ticks=2), PegDifference=2)
    retail = await _retail(exam, 10, WIDE_ASK)
    await ask_order(exam, retail.name, "filled", filled=10, leaves=0, mean_price="130000")


@PROFILE.case("Top up a partly filled RLP order with a replace", "replace")
async def rlp_replace(exam: Exam) -> None:
    await _make_market(exam)
    provider = await _provide(exam, 100)
    await _retail(exam, 10, WIDE_ASK)
    await exam.barrier()
    await exam.accepted(await replace(exam, provider, 250, None, OrdType="W"))
    await ask_order(exam, provider.name, "open", filled=10, leaves=240)


@PROFILE.case("A cross is answered by two fills of one trade", "cross")
async def cross(exam: Exam) -> None:
    await _make_market(exam)
    order = await entered(exam, await instruct(exam, "cross", 20, FUTURE, "130000"), OrdType=2)
    await ask_order(exam, order.name, "filled", filled=20, leaves=0)


@PROFILE.case("A cross at the best price names its exception", "cross")
async def block_cross(exam: Exam) -> None:
    await _make_market(exam)
    request = await instruct(exam, "cross", 500, FUTURE, WIDE_ASK, "as a block", purpose="block")
    await entered(exam, request, OrdType=2, CrossedIndicator=1004)


async def _make_market(exam: Exam) -> None:
    exam.note(f"The book is {BID} to {WIDE_ASK}.")
    await exam.house.buy(FUTURE, 50, BID)
    await exam.house.sell(FUTURE, 50, WIDE_ASK)


async def _instruct_rlp(exam: Exam, quantity: int, ticks: int | None = None) -> Seen:
    how = "as an RLP order" + (f" that improves by {ticks} ticks" if ticks else "")
    request = await instruct(exam, "sell", quantity, FUTURE, None, how, type="rlp", improvement=ticks)
    exam.check(request, OrdType="W")
    return request


async def _provide(exam: Exam, quantity: int) -> Placed:
    return await entered(exam, await _instruct_rlp(exam, quantity))


async def _retail(exam: Exam, quantity: int, price: str) -> Placed:
    request = await instruct(exam, "buy", quantity, FUTURE, price, "for a retail client", retail=True)
    return await entered(exam, request, OrdType=2, RoutingInstruction=1)
