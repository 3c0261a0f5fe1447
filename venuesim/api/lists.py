"""Long lists, read or written a slice at a time so that trading goes on meanwhile."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from itertools import islice
from typing import Final, TypeVar

from fastapi import Response
from pydantic import BaseModel

T = TypeVar("T")

_SLICE: Final = 200


async def slices(items: Iterable[T]) -> AsyncIterator[list[T]]:
    rest = iter(items)
    while part := list(islice(rest, _SLICE)):
        yield part
        if len(part) == _SLICE:
            await asyncio.sleep(0)


async def json_array(items: Sequence[T], view: Callable[[T], BaseModel]) -> str:
    parts = [",".join(view(item).model_dump_json() for item in part) async for part in slices(items)]
    return f"[{','.join(parts)}]"


def json_with(model: BaseModel, **written: str) -> str:
    """The model as JSON, with more keys whose values are JSON already."""
    more = "".join(f',"{key}":{value}' for key, value in written.items())
    return f"{model.model_dump_json().removesuffix('}')}{more}}}"


async def listed(items: Sequence[T], view: Callable[[T], BaseModel]) -> Response:
    """The route must name its `response_model`, for the API's description."""
    return Response(await json_array(items, view), media_type="application/json")
