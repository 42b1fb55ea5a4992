"""Names as users type them, and as messages cite them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from analytic.common.errors import InputError, unknown_name

_WIDE = re.compile("[\uff01-\uff5e\u3000\u3380-\u33df℃℉]+")  # ASCII and its blank, and units in one character


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the name of a file or a key before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def folded(name: str) -> str:
    """A name without its letter case, and with each accent and each width of a letter in one spelling."""
    return unicodedata.normalize("NFC", half_width(name)).casefold()


def half_width(text: str) -> str:
    """With plain digits, letters and signs for the wide ones that Chinese and Japanese keyboards type.

    >>> half_width("１２．５　㎜")
    '12.5 mm'
    """
    if text.isascii():
        return text
    return _WIDE.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def known_word(kind: str, written: str, known: Sequence[str]) -> str:
    """One of the known words, whatever its letter case and whichever of blank, - and _ it is joined by."""
    plain = {re.sub("[-_ ]", "", folded(word)): word for word in known}
    found = plain.get(re.sub("[-_ ]", "", folded(written)))
    if found is None:
        raise InputError(unknown_name(kind, written, known))
    return found
