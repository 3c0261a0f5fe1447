"""Finding out which profile is being run, and taking part."""

import ssl
from importlib import import_module

import httpx

from examples.reference_member.participant import Participant


async def take_part(url: str, token: str | None = None, kind: type[Participant] | None = None) -> None:
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    no_authorities = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # The API is plain HTTP, and they load slowly.
    async with httpx.AsyncClient(
        base_url=url, headers=headers, timeout=30, trust_env=False, verify=no_authorities
    ) as api:
        certification = (await api.get("/api/certification")).raise_for_status().json()
        package = f"{__package__}.optiq" if certification["protocol"] == "optiq" else __package__
        kind = kind or import_module(f"{package}.{certification['profile']}").MEMBER
        await kind(api, certification).run()
