"""Between two cases. Whatever one has left undone or under way must not be blamed on the next."""

import asyncio
from typing import Final

from venuesim.certify.context import USUAL_PAUSE_SECONDS, CaseContext, Failure
from venuesim.certify.fixture import clean, lift_faults
from venuesim.certify.profile import Script

_ANSWER_SECONDS: Final = 5
_MAX_ROUNDS: Final = 100
_MAX_LOGONS: Final = 2


async def prepare(context: CaseContext, arrival: Script, is_upset: bool) -> None:
    """Return with the member there, its session orderly and the books empty, or raise Failure.

    `is_upset` says that the last case may have left the member in the middle of anything.
    """
    await lift_faults(context)
    await _arrive(context, arrival)
    if not context.is_connected:  # Its profile needs no session.
        await clean(context)
    else:
        await _calm(context, arrival, is_upset)
    context.tap.clear()
    context.pause, context.expects_trouble = USUAL_PAUSE_SECONDS, False


async def _calm(context: CaseContext, arrival: Script, is_upset: bool) -> None:
    logons, problem = 0, None
    for _ in range(_MAX_ROUNDS):
        context.tap.clear()
        if not context.is_connected:
            if (logons := logons + 1) > _MAX_LOGONS:
                break
            await _arrive(context, arrival)
            context.tap.clear()
        await clean(context)
        if not (is_upset or context.tap.received):
            return
        await asyncio.sleep(context.pause if is_upset else 0)
        problem = await _disorder(context)
        if problem is None and not context.has_traded:
            return
        if problem is not None and not context.tap.trouble:  # It will not mend by itself.
            if not is_upset:  # Nothing has gone wrong yet, so the next case is the one to find it.
                return
            await context.hang_up()
        is_upset = True
    if problem is not None:
        raise Failure(f"the session did not become orderly again: {problem}")
    await clean(context)  # It never stops trading, which the next case will say.


async def _arrive(context: CaseContext, arrival: Script) -> None:
    context.expects_trouble = True
    await arrival(context)
    context.expects_trouble = False


async def _disorder(context: CaseContext) -> str | None:
    try:
        await context.in_step(min(context.timeout, _ANSWER_SECONDS))
    except Failure as failure:
        return str(failure)
    return context.tap.trouble
