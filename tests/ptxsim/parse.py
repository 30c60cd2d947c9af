"""PTX text to the declarations and statements of one entry point."""

import re
from dataclasses import dataclass, field

from .fault import Fault

_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?\*/', re.S)
_PIECE = re.compile(
    r"""\s*(?:
        (?P<brace>[{}])
      | (?P<label>[\w$]+)\s*:(?!:)
      | \.loc\s[^\n]*
      | (?P<statement>[^;]*);
    )""",
    re.X,
)
_VARIABLE = re.compile(
    r"""(?:\.(?:visible|weak|extern)\s+)*
    \.(?P<space>param|shared|local|global|const)\s+
    (?:\.align\s+\d+\s+)?
    \.[busf](?P<bits>8|16|32|64)\s+
    (?:\.ptr\s*(?:\.global\s*)?(?:\.align\s+\d+\s+)?)?
    (?P<name>[\w$]+)\s*(?:\[(?P<length>\d*)\])?
    \s*(?:=\s*\{?(?P<values>[^}]*)\}?)?""",
    re.X,
)
_REGISTERS = re.compile(r"\.reg\s*\.(?:pred|[busf](?:8|16|32|64))\s+(.*)", re.S)
_INSTRUCTION = re.compile(r"(?:@(!?[%\w$]+)\s+)?([a-z][\w.:]*)\s*(.*)", re.S)
_OPERAND = re.compile(r"\{[^}]*\}|[^,\s][^,]*")
_TUNING = re.compile(r"\.(?:maxntid|minnctapersm|maxnreg)\s+[\d, ]+")


@dataclass(frozen=True)
class Variable:
    space: str
    name: str
    element_bytes: int
    length: int  # 0 for dynamic shared memory
    values: tuple[str, ...]

    @property
    def nbytes(self):
        return self.element_bytes * self.length


@dataclass(eq=False)
class Scope:
    """One pair of braces. Inline assembly declares registers and labels that hide outer ones."""

    parent: "Scope | None"
    registers: set[str] = field(default_factory=set)
    labels: dict[str, int] = field(default_factory=dict)  # to the index of a statement

    def outwards(self):
        scope = self
        while scope:
            yield scope
            scope = scope.parent


@dataclass(frozen=True)
class Statement:
    line: int
    scope: Scope
    guard: str | None
    opcode: str
    operands: list[str]


class Entry:
    """The entry point `name` of a PTX module."""

    def __init__(self, ptx: str, name: str):
        self.lines = ptx.split("\n")
        self._text = _COMMENT.sub(lambda match: "\n" * match[0].count("\n"), ptx)
        pattern = rf"\.entry\s+{re.escape(name)}\s*\(([^)]*)\)([^{{;]*)(?={{)"
        header = re.search(pattern, self._text)
        if not header:
            names = re.findall(r"\.entry\s+([\w$]+)", self._text)
            raise Fault("launch", f"no entry point {name!r} among {names}")
        self.line = self._line_at(header.start())
        if not re.search(r"\.address_size\s+64", self._text):
            raise self.fault("unsupported", "addresses must have 64 bits", self.line)
        if unknown := _TUNING.sub("", header[2]).strip():
            raise self.fault("unsupported", f"unknown directive {unknown}", self.line)
        limit = re.search(r"\.maxntid\s+([\d, ]+)", header[2])
        self.max_block = [int(size) for size in limit[1].split(",")] if limit else []
        self.params = [
            self._variable(text, self.line) for text in header[1].split(",") if text.strip()
        ]
        self.statements: list[Statement] = []
        self._variables = {param.name: param for param in self.params}
        self._parse_body(header.end())

    def fault(self, kind, message, line):
        return Fault(kind, message, line, " ".join(self.lines[line - 1].split()))

    def variable(self, name):
        """The variable called `name`, or None.

        The module's own are parsed on demand: CUDA's headers declare a thousand that go unused.
        """
        if name not in self._variables:
            spaces = r"(?:\.\w+ +)?\.(?:shared|global|const)"
            pattern = rf"^[ \t]*{spaces}\s[^;=\n]*\s{re.escape(name)}(?![\w$])[^;]*"
            if not (match := re.search(pattern, self._text, re.M)):
                return None
            self._variables[name] = self._variable(match[0], self._line_at(match.start()))
        return self._variables[name]

    def _line_at(self, position):
        return self._text.count("\n", 0, position) + 1

    def _variable(self, text, line):
        if not (match := _VARIABLE.fullmatch(text.strip())):
            raise self.fault("unsupported", f"unknown declaration {text.strip()}", line)
        length = 1 if match["length"] is None else int(match["length"] or 0)
        values = tuple(_OPERAND.findall(match["values"] or ""))
        return Variable(match["space"], match["name"], int(match["bits"]) // 8, length, values)

    def _parse_body(self, position):
        scope, line, counted = None, 1, 0
        while piece := _PIECE.match(self._text, position):
            position = piece.end()
            if piece["brace"] == "{":
                scope = Scope(scope)
            elif piece["brace"]:
                scope = scope.parent
                if scope is None:
                    return
            elif piece["label"]:
                scope.labels[piece["label"]] = len(self.statements)
            elif piece["statement"]:
                line += self._text.count("\n", counted, piece.start("statement"))
                counted = piece.start("statement")
                self._parse_statement(piece["statement"].strip(), scope, line)
        raise self.fault("unsupported", "the entry point's body does not end", self.line)

    def _parse_statement(self, text, scope, line):
        if match := _INSTRUCTION.fullmatch(text):
            operands = ["".join(operand.split()) for operand in _OPERAND.findall(match[3])]
            self.statements.append(Statement(line, scope, match[1], match[2], operands))
        elif match := _REGISTERS.fullmatch(text):
            for name, count in re.findall(r"([%\w$]+)(?:<(\d+)>)?", match[1]):
                scope.registers.update(
                    [f"{name}{i}" for i in range(int(count))] if count else [name]
                )
        elif not text.startswith(".pragma"):
            variable = self._variable(text, line)
            self._variables[variable.name] = variable
