"""Certifies a member in this process.

Each profile has a test_PROFILE.py here, whose BUGS maps every case's id to a faulty member and to words
from the reason that it must fail with.
"""

import asyncio
from contextlib import asynccontextmanager, contextmanager, suppress
from unittest.mock import patch

from examples.reference_member.launch import take_part
from venuesim.certify import profiles
from venuesim.certify.context import Context
from venuesim.certify.member import Options
from venuesim.certify.own_cases import with_own_cases
from venuesim.certify.results import Status
from venuesim.certify.runner import Certification
from venuesim.certify.service import serve
from venuesim.certify.staging import stage
from venuesim.settings import load

FREE_PORTS = {f"{name}_port": 0 for name in ("fix", "http", "feed", "feed_tcp", "optiq")}


@asynccontextmanager
async def certifying(
    name, *, timeout=20, fix_version=None, dialect=None, protocol=None, venue=None, cases=(), **options
):
    """Yields the certification, the API's URL, and the task that ends with the run."""
    access = 7 if protocol == "optiq" and venue is None else None
    dialect = dialect or (fix_version and "full")
    member = Options(
        protocol=protocol, logical_access_id=access, fix_version=fix_version, dialect=dialect, **FREE_PORTS
    )
    setup = stage(profiles.find(name), member, venue and load(venue))
    profile = profiles.find(name, setup.member.protocol).fitted(setup)
    profile = with_own_cases(profile, setup, cases, venue)
    certification = Certification(profile, setup, timeout=timeout, **options)
    ready = asyncio.get_running_loop().create_future()
    serving = asyncio.create_task(serve(certification, None, ready.set_result))
    try:
        await asyncio.wait([ready, serving], return_when=asyncio.FIRST_COMPLETED)
        if serving.done():
            serving.result()
        yield certification, f"http://{ready.result()['http']}", serving
    finally:
        await stop(serving)


async def stop(task):
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task


async def certify(name, member=None, token=None, **options):
    """The run of a member, by default the reference one."""
    async with certifying(name, **options) as (certification, url, serving):
        taking_part = asyncio.create_task(take_part(url, token, member))
        try:
            await asyncio.wait([serving, taking_part], return_when=asyncio.FIRST_COMPLETED)
            if taking_part.done():
                taking_part.result()
            await serving
        finally:
            await stop(taking_part)
    return certification.run


async def assert_certified(name, member=None, **options):
    run = await certify(name, member, **options)
    others = {case.id: case.reason for case in run.cases if case.status is not Status.PASSED}
    assert not others, others
    assert run.is_certified


async def assert_caught(name, case_id, member, words, **options):
    run = await certify(name, member, only=[case_id], **options)
    (result,) = (case for case in run.cases if case.id == case_id)
    assert result.status is Status.FAILED and words in result.reason, f"{result.status}: {result.reason}"
    assert not run.is_certified


@contextmanager
def impatient_for(words):
    """Cut short the one wait that a silent member is sure to outlast, and leave the others generous."""
    until = Context.until

    def hasty(context, find, what, within=None):
        return until(context, find, what, 0.3 if words in what else within)

    with patch.object(Context, "until", hasty):
        yield
