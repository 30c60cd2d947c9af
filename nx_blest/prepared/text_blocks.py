"""Cuts a file, or any iterable of lines, into blocks of whole lines: UTF-8, with "\\n" for ends."""

import codecs
import os
import stat
from collections.abc import Generator, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from nx_blest import _progress

#: Bytes in a line. No edge needs more, and a file without line ends is refused after so many.
LONGEST_LINE = 2**20
#: Bytes read at a time. A block's arrays then stay in the cache. At most `LONGEST_LINE`.
BLOCK = 2**18
#: Lines of an iterable that are joined at a time: about a block of short ones.
_LINES = 2**13

_SIGNATURES = {
    b"\x1f\x8b": "it is compressed with gzip, so end its name with .gz",
    b"BZh91AY": "it is compressed with bzip2, so end its name with .bz2",
    b"\xfd7zXZ": "it is compressed with xz, so pass lzma.open(path)",
    b"PK\x03\x04": "it is a zip archive or a workbook, so unpack it or save it as text",
    b"PAR1": "it is a Parquet file, so read it with pandas",
    codecs.BOM_UTF32_LE: 'it is in UTF-32, so pass encoding="utf-32"',
    codecs.BOM_UTF16_LE: 'it is in UTF-16, so pass encoding="utf-16"',
    codecs.BOM_UTF16_BE: 'it is in UTF-16, so pass encoding="utf-16"',
}


class UnreadableError(Exception):
    """Says what is wrong with the line after those that have been given."""


def blocks(source: Any, encoding: str) -> Generator[bytes, None, None]:
    "".encode(encoding)  # LookupError unless it is an encoding of text
    is_file = hasattr(source, "read")
    size = _size(source) if is_file else None
    with _progress.bar("reading edges", size, "B") as report:
        pieces = _pieces_of_file(source) if is_file else _pieces_of_lines(source, encoding)
        done = 0
        for block in _whole_lines(_in_utf8(pieces, encoding)):
            yield block
            done += len(block)
            # The descriptor's position counts a compressed file's own bytes, as its size does.
            report(done if size is None else os.lseek(source.fileno(), 0, os.SEEK_CUR))


def _size(file: Any) -> int | None:
    try:
        status = os.fstat(file.fileno())
    except (AttributeError, OSError):
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _pieces_of_file(file: Any) -> Iterator[bytes | str]:
    try:
        while piece := file.read(BLOCK):
            yield piece
    except EOFError as error:
        raise UnreadableError("the compressed file breaks off here or soon after") from error


def _pieces_of_lines(lines: Iterable[Any], encoding: str) -> Iterator[str]:
    rest = chain(lines)
    while batch := list(islice(rest, _LINES)):
        texts: list[str] = []
        try:
            for line in batch:
                texts.append(_one_line(line, encoding))
        finally:  # the lines before a bad one count towards its number
            yield "".join(texts)


def _one_line(line: Any, encoding: str) -> str:
    if isinstance(line, bytes):
        try:
            line = line.decode(encoding)
        except UnicodeError as error:
            raise UnreadableError(_not_in(encoding)) from error
    if not isinstance(line, str):
        raise UnreadableError(f"it is of type {type(line).__name__}, and not a string")
    line = line.rstrip("\r\n")
    if "\n" in line:
        raise UnreadableError("it has a line end inside it: split the text with splitlines()")
    return f"{line}\n"


def _in_utf8(pieces: Iterable[bytes | str], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    is_utf8, first = codecs.lookup(encoding).name == "utf-8", True
    for piece in chain(pieces, [b""]):
        if isinstance(piece, str):
            yield from _encoded(piece)
            continue
        state = decoder.getstate()
        try:
            if is_utf8 and piece.isascii() and not state[0]:
                text = None
            else:
                text = decoder.decode(piece, final=not piece)
        except UnicodeError as error:
            if first and (cause := _signature(piece)):
                raise UnreadableError(cause) from error
            decoder.setstate(state)
            yield from _encoded(_until_error(decoder, piece))
            raise UnreadableError(_not_in(encoding)) from error
        if first and b"\0" in piece and (text is None or "\0" in text) and _signature(piece):
            raise UnreadableError(_signature(piece))
        yield from [piece] if text is None else _encoded(text)
        first = False


def _encoded(text: str) -> Iterator[bytes]:
    for start in range(0, len(text), BLOCK // 4):  # a character takes up to four bytes
        part = text[start : start + BLOCK // 4]
        try:
            yield part.encode()
        except UnicodeEncodeError as error:
            yield part[: error.start].encode()
            raise UnreadableError("it has a lone surrogate, which is no character") from error


def _until_error(decoder: codecs.IncrementalDecoder, piece: bytes) -> str:
    good = []
    try:
        for place in range(len(piece)):
            good.append(decoder.decode(piece[place : place + 1]))
    except UnicodeError:
        pass
    return "".join(good)


def _signature(start: bytes) -> str | None:
    return next((cause for sign, cause in _SIGNATURES.items() if start.startswith(sign)), None)


def _not_in(encoding: str) -> str:
    return f'it is not text in {encoding}: pass the file\'s own encoding=, such as "cp1252"'


def _whole_lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """No piece is longer than a line may be, so only a line that spans pieces can be too long."""
    unfinished, after_return = b"", False
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if after_return else piece
        after_return = text.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = unfinished + text
        if len(text) > LONGEST_LINE and text.find(b"\n", 0, LONGEST_LINE + 1) < 0:
            raise UnreadableError(f"it is longer than the limit of {LONGEST_LINE:,} bytes")
        zero = text.find(b"\0")
        end = text.rfind(b"\n", 0, len(text) if zero < 0 else zero) + 1
        yield text[:end]
        if zero >= 0:
            raise UnreadableError(
                "it has a zero byte, so the file is binary, or needs an encoding="
            )
        unfinished = text[end:]
    yield unfinished
