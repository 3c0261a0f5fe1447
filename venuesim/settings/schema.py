"""The venue file's JSON Schema, for editors. Checks that span several keys are left to `venuesim check`."""

import json
from typing import Any, Final

from venuesim.settings.groups import WEEKDAYS
from venuesim.settings.model import Settings

Schema = dict[str, Any]

_NUMBER: Final = r"^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$"
_BOUNDS: Final = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
# JSON Schema's formats for times need an offset, and the models' docstrings are for programmers.
_DROPPED: Final = frozenset(
    ("title", "description", "format", "discriminator", "writeOnly", "decimal_places", "multipleOf")
)


def schema_text() -> str:
    """Draft 7, which every TOML editor reads."""
    generated = Settings.model_json_schema(ref_template="#/definitions/{model}")
    definitions = {name: _for_toml(each) for name, each in generated.pop("$defs").items()}
    definitions["InstrumentEntry"]["properties"]["tick"] = {
        "type": ["number", "string"],
        "exclusiveMinimum": 0,
    }
    definitions["CalendarEntry"]["properties"]["weekdays"]["items"] = {
        "type": "string",
        "pattern": f"^({'|'.join(f'{_any_case(day[:3])}({_any_case(day[3:])})?' for day in WEEKDAYS)})$",
        "examples": WEEKDAYS,
    }
    del definitions["SessionEntry"]["properties"]["dialect"]["default"]  # It follows the version.
    root = _for_toml(generated)
    root["required"].remove("instruments")
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A venuesim venue file",
        **root,
        "if": {"required": ["venue"], "properties": {"venue": {"required": ["instruments_file"]}}},
        "else": {"required": ["instruments"]},
        "definitions": definitions,
    }
    return json.dumps(schema, indent=2) + "\n"


def _for_toml(generated: Schema) -> Schema:
    """TOML has no null, and a number may be in quotes."""
    schema = {_BOUNDS.get(key, key): value for key, value in generated.items() if key not in _DROPPED}
    if schema.get("default") in (None, ""):
        schema.pop("default", None)
    if choices := [each for each in schema.pop("anyOf", ()) if each.get("type") != "null"]:
        if choices[0].get("type") == "boolean" and choices[1:]:  # A switch that also takes a word.
            return {"anyOf": choices, **schema}
        return _for_toml(choices[0] | schema)  # A decimal's second choice is the number in quotes.
    for key in _BOUNDS.values():
        if isinstance(schema.get(key), str):
            schema[key] = float(schema[key])
    if schema.get("default") == 0 < schema.get("minimum", 0):  # It stands for a default that is worked out.
        del schema["default"]
    if schema.get("type") in ("integer", "number"):
        schema |= {"type": [schema["type"], "string"], "pattern": _NUMBER}
    if "properties" in schema:
        schema["properties"] = {key: _for_toml(each) for key, each in schema["properties"].items()}
    for key in ("items", "additionalProperties", "propertyNames"):
        if isinstance(schema.get(key), dict):
            schema[key] = _for_toml(schema[key])
    return schema


def _any_case(word: str) -> str:
    return "".join(f"[{letter.upper()}{letter}]" for letter in word)
