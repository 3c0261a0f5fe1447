"""Making other people's text safe to show."""


def printable(text: str) -> str:
    """The text on one line, with escapes in place of whatever a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)
