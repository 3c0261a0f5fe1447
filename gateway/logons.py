"""The life of a member's connection, in any protocol."""

from enum import StrEnum
from typing import Final

from gateway.states import StateMachine


class State(StrEnum):
    AWAITING_LOGON = "awaiting a Logon"
    LOGGED_ON = "logged on"
    PROBING = "awaiting the answer to a TestRequest"
    ENDED = "ended"


class Event(StrEnum):
    LOGON = "a Logon is accepted"
    HEARD = "a message comes"
    SILENCE = "the member has been silent for too long"
    END = "either side ends it"


TRANSITIONS: Final = {
    State.AWAITING_LOGON: {Event.LOGON: State.LOGGED_ON, Event.END: State.ENDED},
    State.LOGGED_ON: {Event.SILENCE: State.PROBING, Event.END: State.ENDED},
    State.PROBING: {Event.HEARD: State.LOGGED_ON, Event.END: State.ENDED},
    State.ENDED: {},
}

PROBING: Final = State.PROBING
ENDED: Final = State.ENDED


def new_life() -> StateMachine[State, Event]:
    return StateMachine(TRANSITIONS, State.AWAITING_LOGON)
