"""The arguments of `parse_edgelist`, as the C++ code takes them."""

from typing import Any

from nx_blest._native import LineData, LineFormat, ValueKind


def line_format(
    comments: str | None, delimiter: str | None, nodetype: Any, data: Any
) -> LineFormat:
    """A type other than int and float is left as text."""
    if type(data) is bool:
        following, declared = LineData.dict if data else LineData.ignored, []
    else:
        following, declared = LineData.declared, [_kind(convert) for _, convert in data]
    return LineFormat(comments or "", delimiter or "", _kind(nodetype), following, declared)


def _kind(convert: Any) -> ValueKind:
    if convert is int:
        return ValueKind.integer
    return ValueKind.real if convert is float else ValueKind.text
