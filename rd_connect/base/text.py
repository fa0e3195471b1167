"""Text that is safe to print."""

import re


def printable(text: str) -> str:
    """Text without the control characters by which a name could steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)
