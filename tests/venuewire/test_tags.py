"""The constants say what the dialect's tables say, apart from how a name is spelt."""

from venuewire.fix.dialects import dialect_of
from venuewire.fix.fields import FIELDS
from venuewire.fix.messages import MESSAGES
from venuewire.fix.tags import MsgType, Tag


def letters(name):
    return name.replace("_", "").lower()


def constants(holder):
    return sorted((value, letters(name)) for name, value in vars(holder).items() if name.isupper())


def test_each_field_has_one_constant_of_its_name():
    later = dialect_of("5.0sp2").fields
    fields = {tag: later[tag] for tag, _ in constants(Tag) if tag not in FIELDS} | dict(FIELDS)

    assert constants(Tag) == sorted((tag, letters(field.name)) for tag, field in fields.items())


def test_each_message_has_one_constant_of_its_name():
    messages = {**dialect_of("4.4").messages, **MESSAGES}

    assert constants(MsgType) == sorted((type, letters(spec.name)) for type, spec in messages.items())
