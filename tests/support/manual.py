"""The manual's examples, for the tests that run them."""

import re
from pathlib import Path
from textwrap import dedent

DOCS = Path(__file__).resolve().parents[2] / "docs"

_FENCED = re.compile(r"^ *(`{3,})(\S*)[^\n]*\n(.*?)^ *\1 *$", re.MULTILINE | re.DOTALL)


def blocks(page: str, language: str) -> list[str]:
    """The fenced blocks in one language, in order, of a page such as "pytest.md". There must be one."""
    text = (DOCS / page).with_suffix(".md").read_text(encoding="utf-8")
    found = [dedent(body) for _, name, body in _FENCED.findall(text) if name == language]
    assert found, f"{page} has no {language} block"
    return found
