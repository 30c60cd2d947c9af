"""Reads an edge list from a file, a block at a time, into an edge table.

What is untidy but plain gives the clean file's graph. What is doubtful is an error with its line,
also where NetworkX would pass over it.
"""

import re
from collections.abc import Hashable
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_blest._native import EdgeFileReader, LineFault
from nx_blest.prepared import edge_table, numbering, text_blocks
from nx_blest.prepared.columns import Column, Names, table_of
from nx_blest.prepared.edge_table import EdgeTable, Kind
from nx_blest.prepared.file_columns import BadRowError, Columns, name_of
from nx_blest.prepared.line_format import line_format

#: The most characters of a line that an error shows.
_SHOWN = 60
#: How many times larger the array of ends grows. Its pages cost nothing until they are written.
_GROWTH = 4
_FAULTS = {
    LineFault.one_field: "it has one field, and an edge needs two",
    LineFault.empty_node: "a node is empty",
    LineFault.quoted: "a field has a separator or a quote inside quotes: use pandas.read_csv",
    LineFault.value_count: "its values are not as many as `data` names",
    LineFault.spreadsheet_error: "it has a spreadsheet's error, which would pass for a comment",
}
_HEADING = re.compile(
    r"(source|target|src|dst|dest|destination|from|to|start|end|head|tail|node|vertex|id)"
    r"([ _.-]?(node|vertex|id|name))*[ _.-]?[12ab]?",
    re.IGNORECASE,
)
_SKIP_HEADER = "open the file, and call next(file) before passing it"


def read(
    source: Any, comments: Any, delimiter: Any, nodetype: Any, data: Any, encoding: str, kind: Kind
) -> EdgeTable:
    data = _checked(comments, delimiter, nodetype, data)
    # Digits stand for themselves wherever each spelling of them is known to be a node of its own.
    as_digits = nodetype is None or nodetype is str or nodetype is int
    reader = EdgeFileReader(line_format(comments, delimiter, int if as_digits else None, data))
    nodes, columns = _Nodes(reader, nodetype), Columns(reader, data)
    lines_before, first_edge = 0, ""
    try:
        with closing(text_blocks.blocks(source, encoding)) as blocks:
            for block in blocks:
                fault, is_first = reader.read(block), not nodes.count
                errors = nodes.add_block() + columns.add_block()
                if errors or fault != LineFault.none:
                    error = min(errors, key=lambda error: error.row, default=None)
                    line = reader.line_of_row(error.row) if error else reader.lines_read
                    text = _text(block, line)
                    cause = error.cause if error else _explained(fault, text, delimiter)
                    if text.startswith("%"):
                        cause += '. If it is a comment, pass comments="%"'
                    elif is_first and not (error.row if error else nodes.count):
                        cause += f". If it is a header or a title, {_SKIP_HEADER}"
                    message = f"{_line(source, lines_before + line)} is {text!r}: {cause}"
                    raise ValueError(message) from (error and error.__cause__)
                if is_first and nodes.count:
                    line = reader.line_of_row(0)
                    first_edge = f"{_line(source, lines_before + line)} is {_text(block, line)!r}"
                lines_before += reader.lines_read
    except text_blocks.UnreadableError as unreadable:
        message = f"{_line(source, lines_before)} cannot be read: {unreadable}"
        raise ValueError(message) from unreadable.__cause__

    table = nodes.finish()
    if _starts_with_header(table):
        raise ValueError(f"{first_edge}: it seems to be a header. To skip it, {_SKIP_HEADER}")
    names, values, rows = columns.names(), columns.finish(), len(table.ends) // 2
    if kind.multigraph and "key" in values:
        keys, names = _keys_apart(names, values.pop("key"))
        table = table._replace(keys=keys)
    return table._replace(attributes=table_of(values, names, rows))


def _checked(comments: Any, delimiter: Any, nodetype: Any, data: Any) -> Any:
    """Returns `data`, as a bool or a list of pairs."""
    for name, sign in ("comments", comments), ("delimiter", delimiter):
        if sign is not None and not isinstance(sign, str):
            raise TypeError(f"{name} must be a string or None, not {sign!r}")
        if sign is not None and (not sign or re.search("[\r\n\ud800-\udfff]", sign)):
            raise ValueError(f"{name} must be characters within a line, or None, not {sign!r}")
    if nodetype is not None and not callable(nodetype):
        raise TypeError(f"nodetype must be a type such as int, or None, not {nodetype!r}")
    if type(data) is bool:
        return data
    try:
        pairs = [(name, convert) for name, convert in data]
    except (TypeError, ValueError):
        pairs = [(None, None)]
    if not all(isinstance(name, str) and callable(convert) for name, convert in pairs):
        raise TypeError(f'data must be True, False or like [("weight", float)], not {data!r}')
    if len(dict(pairs)) < len(pairs):
        raise ValueError(f"data names an attribute twice: {data!r}")
    return pairs


def _line(source: Any, lines_before: int) -> str:
    name = getattr(source, "name", None)
    return f"line {lines_before + 1}" + (f" of {name}" if name and isinstance(name, str) else "")


def _text(block: bytes, line: int) -> str:
    text = block.split(b"\n", line + 1)[line].decode()
    return text[:_SHOWN] + "..." * (len(text) > _SHOWN)


def _explained(fault: LineFault, text: str, delimiter: str | None) -> str:
    others = [sign for sign in (",;|\t " if delimiter else ",;|") if sign in text.strip()]
    if fault == LineFault.one_field and others and others[0] != delimiter:
        return f"{_FAULTS[fault]}. If {others[0]!r} separates the fields, pass it as delimiter="
    return _FAULTS[fault]


class _Nodes:
    """A code of 0 or more is a node that is spelled so in digits. Below that, it is a text's."""

    def __init__(self, reader: EdgeFileReader, nodetype: Any) -> None:
        self._reader, self._convert = reader, str if nodetype is None else nodetype
        self._of_texts: list[Any] = []
        self._codes: NDArray[Any] = np.empty(0, np.int32)
        self.count = 0

    def add_block(self) -> list[BadRowError]:
        codes = np.asarray(self._reader.ends())
        texts = self._reader.node_texts(len(self._of_texts))
        if self._convert is str:
            self._of_texts += texts
        else:
            for text in texts:
                try:
                    self._of_texts.append(_as_node(self._convert(text)))
                except Exception as cause:
                    error = BadRowError(
                        int(np.argmax(codes == -1 - len(self._of_texts))) // 2,
                        f"{name_of(self._convert)} makes no node of {text[:_SHOWN]!r}",
                    )
                    error.__cause__ = cause
                    return [error]
        self._append(codes)
        return []

    def _append(self, codes: NDArray[np.int64]) -> None:
        end = self.count + len(codes)
        dtype = np.int64 if codes.max(initial=0) >= 2**31 else self._codes.dtype
        if end > len(self._codes) or dtype != self._codes.dtype:
            larger = np.empty(_GROWTH * end, dtype)
            larger[: self.count] = self._codes[: self.count]
            self._codes = larger
        self._codes[self.count : end] = codes
        self.count = end

    def finish(self) -> EdgeTable:
        codes, self._codes = self._codes[: self.count], np.empty(0, np.int32)
        in_place = codes.view(np.uint32) if codes.dtype == np.int32 else None
        ends, codes = numbering.integers(codes, out=in_place)
        is_text = codes < 0
        digits = codes[~is_text].tolist()
        if self._convert is str:
            digits = list(map(str, digits))
        if not self._of_texts:
            return EdgeTable(tuple(digits), ends)
        labels = np.empty(len(codes), object)
        labels[~is_text] = numbering.object_array(digits)
        labels[is_text] = numbering.object_array(self._of_texts)  # which are in the same order
        if self._convert is str:
            return EdgeTable(tuple(labels), ends)
        spellings = numbering.for_objects()  # "7" and "07" may now be one
        ends = np.asarray(spellings.add(labels.tolist()))[ends]
        values = numbering.object_array(spellings.values())
        return edge_table.of_spellings(ends, values, lambda row, side: f"an end of edge {row}")


def _as_node(value: Any) -> Hashable:
    hash(value)
    if value is None or value != value:
        raise ValueError(f"{value} cannot be a node")
    return value  # type: ignore[no-any-return]


def _starts_with_header(table: EdgeTable) -> bool:
    """Two words that no other row has, which are usual headings or stand above numbers alone."""
    words, others = table.nodes[:2], table.nodes[2:]
    if not others or table.ends[1] != 1 or table.ends[2:].min() < 2:
        return False
    if not all(type(word) is str and not _is_number(word) for word in words):
        return False
    return all(_HEADING.fullmatch(str(word)) for word in words) or all(map(_is_number, others))


def _is_number(node: Any) -> bool:
    return type(node) is str and node.lstrip("-").replace(".", "", 1).isdigit()


def _keys_apart(shapes: Names | list[Names], column: Column) -> tuple[list[Hashable], list[Names]]:
    """NetworkX passes a line's attributes to `add_edge`, where one named "key" is the key."""
    keys = column.objects()
    names = shapes if isinstance(shapes, list) else [shapes] * len(keys)
    without = {row: tuple(name for name in row if name != "key") for row in set(names)}
    keys = [key if "key" in row else None for key, row in zip(keys, names, strict=True)]
    return keys, [without[row] for row in names]
