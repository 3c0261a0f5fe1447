"""FIX's messages, by the names that people give them."""

from functools import cache

from venuewire.fix.glossary import VERSIONS, glossary_of


def type_of(type: str) -> str:
    """The MsgType, given that, its name in any version and letter case, or both: ExecutionReport(8)."""
    return _types_by_name().get(type.lower(), type) if len(type) > 3 else type


def is_unknown_name(type: str) -> bool:
    return len(type) > 3 and type.lower() not in _types_by_name()


def message_names() -> list[str]:
    return [name for version in VERSIONS for name in glossary_of(version).types.values()]


@cache
def _types_by_name() -> dict[str, str]:
    return {
        spelling.lower(): type
        for version in reversed(VERSIONS)
        for type, name in glossary_of(version).types.items()
        for spelling in (name, f"{name}({type})")
    }
