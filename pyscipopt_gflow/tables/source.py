"""The one place that opens input: it undoes gzip and finds the encoding."""

import codecs
import gzip
import io
import re
import warnings
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO

from ..model.errors import GflowWarning, InputError, ItemError
from .atomic import atomic_path

MAX_BYTES = 2 << 30
"""The most that is read into memory whole: a table, a workbook or a pipe."""

_BLOCK = 1 << 20
_GZIP = b"\x1f\x8b"
_BEST_COMPRESSION = 1032  # no gzip file expands further
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows itself reads the five unassigned bytes as the control characters of the same number.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def warn(message: str) -> None:
    warnings.warn(message, GflowWarning, stacklevel=2)


def shorten(text: str) -> str:
    """A piece of a file, quoted for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def located(error: InputError, place: str) -> InputError:
    if isinstance(error, ItemError):
        return ItemError(f"{place}: {error}", error.kind, error.index)
    return InputError(f"{place}: {error}")


def is_netcdf(path: Path) -> bool:
    """Whether it is a regular file in netCDF or HDF5, gzipped or not."""
    return path.is_file() and Source(path).start.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"))


class Source:
    """A file that can be read more than once, even if it is a pipe."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._piped: bytes | None = None
        with open(path, "rb") as file:
            if not path.is_file():
                self._piped = self._whole(iter(lambda: file.read(_BLOCK), b""))
            self._gzipped = (self._piped or file.read(2)).startswith(_GZIP)
        size = path.stat().st_size if self._piped is None else len(self._piped)
        self.most_bytes = size * (_BEST_COMPRESSION if self._gzipped else 1)
        with closing(self._raw_blocks()) as blocks:
            self.start = next(blocks, b"")
        self._wide_encoding = _wide_encoding(self.start)

    def head(self) -> str:
        """The first block as text, good enough to tell the format."""
        return self.start.decode(self._wide_encoding or "utf-8", "replace").lstrip("\ufeff")

    def content(self) -> bytes:
        return self._whole(self._raw_blocks())

    def blocks(self) -> Iterator[bytes]:
        """The content in an encoding that agrees with ASCII."""
        if self._wide_encoding is None:
            yield from self._raw_blocks()
            return
        try:
            for text in codecs.iterdecode(self._raw_blocks(), self._wide_encoding):
                yield text.encode()
        except UnicodeError:
            raise InputError(f"{self.path}: its {self._wide_encoding.upper()} is damaged. Save it again.") from None

    def utf8(self) -> bytes:
        """The whole text as valid UTF-8, without a byte-order mark."""
        data = self._whole(self.blocks()).replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
        if b"\0" in data:
            raise InputError(f"{self._line_of(data, data.index(0))}: this is not text. Save the file again as CSV.")
        try:
            data.isascii() or data.decode()
        except UnicodeDecodeError as error:
            return self._from_code_page(data, error.start)
        return data

    def _from_code_page(self, data: bytes, first_bad: int) -> bytes:
        place = self._line_of(data, first_bad)
        valid = data.decode(errors="ignore").encode()
        valid_beyond_ascii = len(valid) - len(valid.decode("ascii", "ignore"))
        if self.start.startswith(codecs.BOM_UTF8) or valid_beyond_ascii >= 2 * (len(data) - len(valid)):
            raise InputError(f"{place}: the file mixes UTF-8 with another encoding. Retype the line and save as UTF-8.")
        text = codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
        words = re.findall(r"[^,;\t\r\n]+", text[max(first_bad - 30, 0) : first_bad + 30])
        example = shorten(next(word for word in words if not word.isascii()))
        warn(f"{place}: not UTF-8, so read as Windows-1252. If {example} is misspelt, save the file as UTF-8.")
        return text.encode()

    def _line_of(self, data: bytes, offset: int) -> str:
        return f"{self.path}, line {len((data[:offset] + b'.').splitlines())}"

    def _raw_blocks(self) -> Generator[bytes, None, None]:
        with open(self.path, "rb") if self._piped is None else io.BytesIO(self._piped) as file:
            stream = gzip.GzipFile(fileobj=file) if self._gzipped else file
            try:
                while block := stream.read(_BLOCK):
                    yield block
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise InputError(f"{self.path}: the gzip file is damaged ({error}). Copy it again.") from None

    def _whole(self, blocks: Iterator[bytes]) -> bytes:
        whole = io.BytesIO()
        for block in blocks:
            if whole.tell() + len(block) > MAX_BYTES:
                raise InputError(f"{self.path} holds more than 2 GiB. Only a DIMACS or efpgn file on disk may.")
            whole.write(block)
        return whole.getvalue()


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


@contextmanager
def binary_output(path: Path) -> Iterator[IO[bytes] | gzip.GzipFile]:
    """An atomic file, gzipped if its name ends in .gz. The same content gives the same bytes."""
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        if path.suffix.lower() != ".gz":
            yield file
            return
        with gzip.GzipFile("", "wb", 1, file, mtime=0) as packed:
            yield packed
