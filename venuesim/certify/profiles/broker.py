"""A broker's order handling."""

from venuesim.certify.exam import Exam
from venuesim.certify.orders import SHARE, ask_order, cancel, place
from venuesim.certify.profile import Profile

PROFILE = Profile("broker")


@PROFILE.case("Enter an order, and cancel it")
async def enter_and_cancel(exam: Exam) -> None:
    order = await place(exam, "buy", 100, SHARE, "47.90")
    await ask_order(exam, order.name, "open", filled=0, leaves=100)
    await cancel(exam, order)
    await ask_order(exam, order.name, "cancelled", filled=0, leaves=0)
