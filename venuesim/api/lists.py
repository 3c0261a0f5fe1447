"""Long answers, written a slice at a time so that trading goes on meanwhile."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Final, TypeVar

from fastapi import Response
from pydantic import BaseModel

T = TypeVar("T")

_SLICE: Final = 200


async def json_array(items: Sequence[T], view: Callable[[T], BaseModel]) -> str:
    parts = []
    for start in range(0, len(items), _SLICE):
        if start:
            await asyncio.sleep(0)
        parts.append(",".join(view(item).model_dump_json() for item in items[start : start + _SLICE]))
    return f"[{','.join(parts)}]"


async def listed(items: Sequence[T], view: Callable[[T], BaseModel]) -> Response:
    """The route must name its `response_model`, for the API's description."""
    return Response(await json_array(items, view), media_type="application/json")
