"""The sections of a gmsh MSH file, as streams of numbers that are read in the same way in text and binary."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from meshes.formats.listing import damaged, parse_numbers
from meshes.text.files import decode

# The groups are the version, 0 for text or 1 for binary, and the number of bytes in a size_t.
_HEADER = re.compile(
    rb"\s*(?:\$Comments.*?\$EndComments\s*)*\$MeshFormat\s+(\d+\.?\d*)\s+([01])\s+([48])[ \t\r]*\n", re.S
)
_SECTION = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_FIRST_SECTION = re.compile(rb"\s*\$\w")
_COUNT_LINE_BYTES = 40  # ample for a line that holds one integer
_HEADER_BYTES = 100  # a mesh file has $MeshFormat within this many bytes of its start


class Stream:
    """The numbers of one section, read in order.

    The kind of a number is "int", "size" or "real", after the C types of the binary format.
    """

    def __init__(self, name: str, content: Any, types: dict[str, str] | None) -> None:
        """`content` is the bytes of section `name`. `types` has each kind's dtype, or is None for text."""
        self.name = name
        self._types = types
        self._at = 0  # counts bytes of a binary section, and numbers of a text
        self._content: Any = content
        if types is None:
            self._content = parse_numbers(content, int if name == "Elements" else float)
        if self._content is None:
            raise damaged(f"${name} holds something that is not a number")

    def peek(self, kind: str) -> Array:
        """Return the rest of the section as numbers of one kind, without moving on."""
        if self._types is None:
            return self._content[self._at :]
        dtype = np.dtype(self._types[kind])
        count = (len(self._content) - self._at) // dtype.itemsize
        return np.frombuffer(self._content, dtype, count, self._at)

    def take(self, kind: str, count: int) -> Array:
        """Read the next `count` numbers."""
        values = self.peek(kind)[:count]
        self._advance(count, values.itemsize if self._types else 1)
        return values.astype(float if kind == "real" else np.int64, copy=False)

    def one(self, kind: str) -> int:
        """Read the next number, which is an integer."""
        return int(self.take(kind, 1)[0])

    def counted_integers(self) -> Array:
        """Read a list of integers that starts with its length."""
        return self.take("int", self.one("size"))

    def count_line(self) -> int:
        """Read the count that opens a section of MSH 2, which is text even in a binary file."""
        if self._types is None:
            return self.one("size")
        line = re.match(rb"\s*(\d+)[ \r]*\n", bytes(self._content[:_COUNT_LINE_BYTES]))
        if not line:
            raise damaged(f"${self.name} does not start with a count")
        self._at = line.end()
        return int(line[1])

    def numbered_rows(self, count: int, width: int) -> tuple[Array, Array]:
        """Read rows of one integer and `width` reals, as arrays (count,) and (count, width)."""
        if self._types is None:
            rows = self.take("real", count * (1 + width)).reshape(count, 1 + width)
            return rows[:, 0].astype(np.int64), rows[:, 1:]
        dtype = np.dtype([("number", self._types["int"]), ("reals", self._types["real"], (width,))])
        start = self._at
        self._advance(count, dtype.itemsize)
        rows = np.frombuffer(self._content, dtype, count, start)
        return rows["number"].astype(np.int64), rows["reals"].astype(float)

    def peek_rows(self, kinds: list[str], most: int) -> Array:
        """Return the next 1 to `most` rows as reals, without moving on. `kinds` has each column's kind."""
        if self._types is None:
            count = min(most, (len(self._content) - self._at) // len(kinds))
            rows = self._content[self._at : self._at + count * len(kinds)].reshape(count, len(kinds))
        else:
            dtype = self._row_type(kinds)
            count = min(most, (len(self._content) - self._at) // dtype.itemsize)
            records = np.frombuffer(self._content, dtype, count, self._at)
            rows = np.column_stack([records[name].astype(float) for name in dtype.names or ()])
        if not count:
            raise damaged(f"${self.name} holds less than it announces")
        return rows

    def skip_rows(self, kinds: list[str], count: int) -> None:
        """Move on by `count` rows. `kinds` has each column's kind."""
        self._advance(count, self._row_type(kinds).itemsize if self._types else len(kinds))

    def _row_type(self, kinds: list[str]) -> np.dtype:
        assert self._types is not None
        return np.dtype(",".join(self._types[kind] for kind in kinds))

    def close(self) -> None:
        """Refuse the file if the section still has unread numbers."""
        rest = self._content[self._at :]
        if self._types is not None:
            rest = bytes(rest).strip()
        if len(rest):
            raise damaged(f"${self.name} holds more than it announces")

    def _advance(self, count: int, size: int) -> None:
        self._at += count * size
        if count < 0 or self._at > len(self._content):
            raise damaged(f"${self.name} holds less than it announces")


class MshFile:
    """The bytes of an MSH file, split into sections. A section without its $End line is refused."""

    def __init__(self, data: bytes) -> None:
        if not _FIRST_SECTION.match(data):  # text in UTF-16, or with a byte-order mark
            data = decode(data).encode()
        header = _HEADER.match(data)
        if not header:
            if b"$MeshFormat" in data[:_HEADER_BYTES]:
                raise damaged("its $MeshFormat is incomplete")
            raise InputError(
                "the file is not a gmsh mesh: it has no $MeshFormat line. Export it as MSH 4.1 or 2.2."
            )
        self.version = float(header[1])
        if not (2 <= self.version < 3 or self.version in (4.0, 4.1)):
            raise InputError(f"MSH {self.version:g} is not supported. Export the mesh as MSH 4.1 or 2.2.")
        self._types = None
        if header[2] == b"1":
            # A binary header ends with the integer 1, which shows the byte order.
            order = "<" if data[header.end() : header.end() + 1] == b"\1" else ">"
            self._types = {"int": f"{order}i4", "size": f"{order}i{int(header[3])}", "real": f"{order}f8"}
        self._data = data
        self._spans = _spans(data)

    @property
    def binary(self) -> bool:
        return self._types is not None

    def __contains__(self, name: str) -> bool:
        return name in self._spans

    def text(self, name: str) -> str:
        """Return the content of the sections with this name, which must be text even in a binary file."""
        return "\n".join(decode(self._data[span]) for span in self._spans.get(name, []))

    def read(self, name: str, reader: Callable[[Stream], list[Any]]) -> list[Any]:
        """Call `reader` on each section with this name, and join the lists. It must read every number."""
        found = []
        for span in self._spans.get(name, []):
            content = memoryview(self._data)[span] if self.binary else self._data[span]
            stream = Stream(name, content, self._types)
            found += reader(stream)
            stream.close()
        return found


def _spans(data: bytes) -> dict[str, list[slice]]:
    """Return the byte ranges of the sections' contents, by the sections' names."""
    spans: dict[str, list[slice]] = {}
    at = 0
    while at >= 0:
        opening = _SECTION.match(data, at)
        if not opening:
            raise damaged("a section's heading is incomplete")
        name, closing = opening[1].decode(), b"$End" + opening[1]
        end = data.find(closing, opening.end())
        if end < 0:
            raise damaged(f"${name} has no {closing.decode()}")
        spans.setdefault(name, []).append(slice(opening.end(), end))
        at = data.find(b"$", end + 1)
    return spans
