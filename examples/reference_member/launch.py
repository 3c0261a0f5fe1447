"""Finding out which profile is being run, and taking part."""

import ssl
from importlib import import_module

import httpx

from examples.reference_member.member import Member


async def take_part(url: str, token: str | None = None, kind: type[Member] | None = None) -> None:
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    no_authorities = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # The API is plain HTTP, and they load slowly.
    async with httpx.AsyncClient(
        base_url=url, headers=headers, timeout=30, trust_env=False, verify=no_authorities
    ) as api:
        certification = (await api.get("/api/certification")).raise_for_status().json()
        kind = kind or import_module(f"{__package__}.{certification['profile']}").MEMBER
        await kind(api, certification).run()
