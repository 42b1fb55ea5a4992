"""Comparing the names that users type, and naming the file or the key in an error message."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from analytic.common.errors import InputError, unknown_name

# Full-width ASCII, the kinds of space, and units that are one character, such as ㎜. Only these characters
# are normalised, because NFKC of a whole text changes numbers: it turns 10⁵ into 105.
_SAFE_TO_NORMALISE = re.compile("[\uff01-\uff5e\u3000\u00a0\u2000-\u200a\u202f\u3380-\u33df℃℉]+")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place`, such as a file or a key, before the message of any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def folded(name: str) -> str:
    """Return the form in which names are compared: lower case, half width, and with composed accents."""
    return unicodedata.normalize("NFC", half_width(name)).casefold()


def half_width(text: str) -> str:
    """Replace full-width characters, as Chinese and Japanese keyboards type them, by ASCII characters.

    No-break spaces and thin spaces become plain spaces. Superscripts stay as they are.

    >>> half_width("１２．５　㎜²")
    '12.5 mm²'
    """
    if text.isascii():
        return text
    return _SAFE_TO_NORMALISE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)


def known_word(kind: str, written: str, known: Sequence[str]) -> str:
    """Return the known word that a user means, ignoring letter case, spaces, hyphens and underscores.

    Args:
        kind: What the word is, such as "field". The error message uses it.
        written: The word as the user wrote it.
        known: The words that are allowed.

    Raises:
        InputError: If `written` matches none of the `known` words.
    """
    plain = {re.sub("[-_ ]", "", folded(word)): word for word in known}
    found = plain.get(re.sub("[-_ ]", "", folded(written)))
    if found is None:
        raise InputError(unknown_name(kind, written, known))
    return found
