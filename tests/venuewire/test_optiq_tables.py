"""Our tables against Euronext's templates, which this reads for itself."""

import os
from pathlib import Path
from random import Random
from xml.etree.ElementTree import parse

import pytest

from tools.optiq_tables import table
from venuewire.optiq.messages import decode, encode
from venuewire.optiq.schema import path_of, schema_of


@pytest.fixture(scope="module")
def folder():
    path = os.environ.get("OPTIQ_TEMPLATES")
    if not path:
        pytest.skip(
            "set OPTIQ_TEMPLATES to the folder of Euronext's oeg-367.xml, oeg-109.xml and mdg-367.xml"
        )
    return Path(path)


class Templates:
    """Writes a message straight from the XML, with a random value in each field."""

    def __init__(self, path):
        self.root = parse(path).getroot()
        self.version = int(self.root.get("version"))
        self.types = {each.get("name"): each for each in self.root.find("types")}
        self.messages = {int(each.get("id")): each for each in self.root.iterfind("{*}message")}

    def shape(self, field):
        """Its primitive type and its size."""
        type = self.types.get(field.get("type"))
        name = "char" if type is None else type.get("primitiveType") or type.get("encodingType")
        if name == "char":
            return name, 1 if type is None else int(type.get("length", 1))
        return name, int(name.lstrip("uint")) // 8

    def block(self, parent, random):
        values, data = {}, b""
        for field in parent.iterfind("field"):
            name, size = self.shape(field)
            if name == "char":
                value = "".join(random.choices("ABCXYZ", k=size))
                data += value.encode()
            else:
                is_signed = name.startswith("int")
                value = random.randrange(2 ** (8 * size) - 1) - (2 ** (8 * size - 1) - 1 if is_signed else 0)
                data += value.to_bytes(size, "little", signed=is_signed)
            values[field.get("name")] = value
        return values, data

    def message(self, id, random):
        values, body = self.block(self.messages[id], random)
        header = (len(body), id, 0, self.version)
        for group in self.messages[id].iterfind("group"):
            assert group.get("dimensionType") == "groupSizeEncoding"
            entries = [self.block(group, random) for _ in range(2 if len(group) else 0)]
            values[group.get("name")] = [entry for entry, _ in entries]
            body += bytes((len(self.block(group, random)[1]), len(entries))) + b"".join(
                data for _, data in entries
            )
        return values, b"".join(each.to_bytes(2, "little") for each in (10 + len(body), *header)) + body


@pytest.mark.parametrize("interface", ["oeg", "mdg"])
def test_each_field_has_the_templates_name_type_presence_version_and_values(folder, interface):
    theirs, ours = Templates(folder / f"{interface}-367.xml"), schema_of(interface)

    assert ours.names == {id: message.get("name") for id, message in theirs.messages.items()}
    for id, template in ours.templates.items():
        elements = [theirs.messages[id], *theirs.messages[id].iterfind("group")]
        for block, element in zip([template.block, *template.groups], elements, strict=True):
            assert (block.name, block.since) == (element.get("name"), int(element.get("sinceVersion", 0)))
            for field, wanted in zip(block.fields, element.iterfind("field"), strict=True):
                type = theirs.types.get(wanted.get("type"), [])
                assert (field.name, field.type.size, field.is_required, field.since) == (
                    wanted.get("name"),
                    theirs.shape(wanted)[1],
                    wanted.get("presence") != "optional",
                    int(wanted.get("sinceVersion", 0)),
                )
                assert {str(code): word for code, word in field.type.words.items()} == {
                    value.text.strip(): value.get("name") for value in type
                }
                if type != [] and type.get("nullValue"):
                    assert field.type.null == int(type.get("nullValue"))


@pytest.mark.parametrize("interface", ["oeg", "mdg"])
def test_each_message_has_the_templates_bytes(folder, interface):
    theirs, ours = Templates(folder / f"{interface}-367.xml"), schema_of(interface)

    for id, template in ours.templates.items():
        values, frame = theirs.message(id, Random(id))
        assert decode(ours, frame).fields == values
        assert encode(template, **values) == frame


def test_version_109_is_read_and_what_it_lacks_is_null(folder):
    theirs, ours = Templates(folder / "oeg-109.xml"), schema_of("oeg")

    def given(fields):
        """By position, since a few names have changed their case."""
        return [
            [given(entry) for entry in value] if isinstance(value, list) else value
            for value in fields.values()
            if value not in (None, [], 0)
        ]

    for id in ours.templates:
        values, frame = theirs.message(id, Random(id))
        assert given(decode(ours, frame).fields) == given(values), ours.names[id]


@pytest.mark.parametrize("interface", ["oeg", "mdg"])
def test_the_tables_are_what_their_tool_derives(folder, interface):
    assert path_of(interface).read_text() == table(folder, interface)
