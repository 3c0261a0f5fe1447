"""The loops over a message's bytes: in C where the wheel was compiled, and otherwise in Python.

`plain` says what each must do. A fuzzer holds the two forms equal.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, Final

from venuewire.fix.codec import plain

_NATIVE: Final = f"{__name__}.native"
_form: Any = plain if find_spec(_NATIVE) is None else import_module(_NATIVE)

cut: Final[plain.Cut] = _form.cut
new_scanner: Final[type[plain.Scanner]] = _form.Scanner
new_outbox: Final[type[plain.Outbox]] = _form.Outbox
