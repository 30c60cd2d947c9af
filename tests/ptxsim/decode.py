"""PTX statements to the core's instructions.

Each form is a pattern that must match a whole opcode, so an unknown modifier is never ignored.
"""

import re

from . import native
from .operands import Registers, Unsupported
from .parse import Statement

INT = r"\.(?P<type>[su](?:16|32|64))"
BITS = r"\.(?P<type>b(?:16|32|64))"
FLOAT = r"(?P<ftz>\.ftz)?\.(?P<type>f32|f64)"
ANY = r"\.(?P<type>[bsu](?:16|32|64)|f32|f64)"
STORED = r"\.(?P<type>[bsu](?:8|16|32|64)|f32|f64)"

# An opcode's pattern, and how many sources it has. Its group "op" names the core's operation.
ARITHMETIC = [
    (rf"(?P<op>add|sub|div|rem|min|max|mul\.lo|mul\.hi){INT}", 2),
    (r"(?P<op>mul\.wide)\.(?P<type>[su](?:16|32))", 2),
    (r"(?P<op>mul24\.lo)\.(?P<type>[su]32)", 2),
    (rf"(?P<op>mad\.lo|mad\.hi){INT}", 3),
    (r"(?P<op>mad\.wide)\.(?P<type>[su](?:16|32))", 3),
    (r"(?P<op>neg|abs)\.(?P<type>s(?:16|32|64))", 1),
    (r"(?P<op>and|or|xor)\.(?P<type>pred|b16|b32|b64)", 2),
    (r"(?P<op>not)\.(?P<type>pred|b16|b32|b64)", 1),
    (rf"(?P<op>cnot){BITS}", 1),
    (rf"(?P<op>shl){BITS}", 2),
    (r"(?P<op>shr)\.(?P<type>[bsu](?:16|32|64))", 2),
    (r"(?P<op>popc|clz|brev)\.(?P<type>b32|b64)", 1),
    (r"(?P<op>bfind|bfind\.shiftamt)\.(?P<type>[su](?:32|64))", 1),
    (r"(?P<op>bfe)\.(?P<type>[su](?:32|64))", 3),
    (r"(?P<op>bfi)\.(?P<type>b32|b64)", 4),
    (r"(?P<op>bmsk\.(?:clamp|wrap))\.(?P<type>b32)", 2),
    (r"(?P<op>prmt|fns|shf\.[lr]\.(?:clamp|wrap))\.(?P<type>b32)", 3),
    (r"(?P<op>lop3)\.(?P<type>b32)", 4),
    (rf"(?P<op>selp){ANY}", 3),
]
FLOAT_ARITHMETIC = [
    (rf"(?P<op>add|sub|mul)(?:\.rn)?{FLOAT}", 2),
    (rf"(?P<op>div)\.(?:rn|approx|full){FLOAT}", 2),
    (rf"(?P<op>rcp|sqrt)\.(?:rn|approx){FLOAT}", 1),
    (rf"(?P<op>fma)\.rn{FLOAT}", 3),
    (rf"(?P<op>min|max){FLOAT}", 2),
    (rf"(?P<op>neg|abs){FLOAT}", 1),
]

# A comparison is the set of outcomes for which it holds.
LESS, EQUAL, GREATER, UNORDERED = 1, 2, 4, 8
_ORDERED = {
    "eq": EQUAL,
    "ne": LESS | GREATER,
    "lt": LESS,
    "le": LESS | EQUAL,
    "gt": GREATER,
    "ge": GREATER | EQUAL,
}
INTEGER_COMPARISONS = _ORDERED | {
    "lo": LESS,
    "ls": LESS | EQUAL,
    "hi": GREATER,
    "hs": GREATER | EQUAL,
}
FLOAT_COMPARISONS = (
    _ORDERED
    | {f"{name}u": outcomes | UNORDERED for name, outcomes in _ORDERED.items()}
    | {"num": LESS | EQUAL | GREATER, "nan": UNORDERED}
)

SEMANTICS = {
    "weak": 0,
    "volatile": native.STRONG,
    "relaxed": native.STRONG,
    "acquire": native.STRONG | native.ACQUIRE,
    "release": native.STRONG | native.RELEASE,
    "acq_rel": native.STRONG | native.ACQUIRE | native.RELEASE,
}
SCOPES = ("cta", "gpu", "sys")
ATOMIC_OPERATIONS = ("add", "and", "or", "xor", "min", "max", "inc", "dec", "exch", "cas")
_CACHE_HINT = re.compile(r"ca|cg|cs|lu|cv|wb|wt|L[12]::(?:evict_\w+|no_allocate)|L2::\d+B")

_FORMS = []


def _form(pattern, *extra):
    def register(method):
        _FORMS.append((re.compile(pattern), method, extra))
        return method

    return register


def _type(name, prefix=""):
    bits = 1 if name == "pred" else int(name[1:])
    return {f"{prefix}bits": bits, f"{prefix}is_signed": name[0] == "s"}


def _take(modifiers, choices, default=None):
    """Remove and return the first modifier that is among `choices`."""
    found = next((modifier for modifier in modifiers if modifier in choices), None)
    if found:
        modifiers.remove(found)
    return found or default


def _elements(text, count):
    elements = text.strip("{}").split(",")
    if len(elements) != count:
        raise Unsupported(f"{text} does not have {count} elements")
    return elements


def decode(statement: Statement, registers: Registers) -> list[native.Instruction]:
    """The instructions of one statement. A branch's target is still the index of a statement."""
    for pattern, method, extra in _FORMS:
        if match := pattern.fullmatch(statement.opcode):
            decoder = _Decoder(statement, registers)
            method(decoder, match, *extra)
            return decoder.instructions
    raise Unsupported(f"unknown instruction or modifier in {statement.opcode}")


class _Decoder:
    def __init__(self, statement, registers):
        self.statement = statement
        self.registers = registers
        self.instructions = []

    def operands(self, count):
        if len(self.statement.operands) != count:
            raise Unsupported(f"only the form with {count} operands is known")
        return self.statement.operands

    def source(self, operand):
        if isinstance(operand, int):
            return operand
        if operand.startswith("!"):
            negated = self.registers.temporary()
            self.emit("not", [negated], [operand[1:]], bits=1)
            return negated
        return self.registers.source(operand, self.statement.scope)

    def destination(self, operand):
        if isinstance(operand, int):
            return operand
        return self.registers.destination(operand, self.statement.scope)

    def emit(self, operation, destinations=(), sources=(), variant="", **fields):
        """Add an instruction. An operand is its text, or the number of a register."""
        guard = self.statement.guard
        instruction = native.Instruction(
            operation=operation.encode(),
            variant=variant.encode(),
            destinations=tuple(map(self.destination, destinations)),
            sources=tuple(map(self.source, sources)),
            guard=self.source(guard.lstrip("!")) if guard else 0,
            guard_negated=bool(guard and guard.startswith("!")),
            line=self.statement.line,
            **fields,
        )
        instruction.counted = not self.instructions
        self.instructions.append(instruction)

    def arithmetic(self, match, arity, prefix):
        destination, *sources = self.operands(1 + arity)
        flush = bool(match.groupdict().get("ftz"))
        fields = _type(match["type"])
        self.emit(prefix + match["op"], [destination], sources, flush=flush, **fields)

    @_form(rf"mov(?:{ANY}|\.pred)")
    def move(self, match):
        destination, source = self.operands(2)
        vector = destination if "{" in destination else source
        count = vector.count(",") + 1
        if count not in (1, 2, 4):
            raise Unsupported(f"a vector of {count} elements")
        parts, bits = _elements(vector, count), _type(match["type"] or "pred")["bits"] // count
        if "{" in destination:
            for index, part in enumerate(parts):
                self.emit("shr", [part], [source, str(index * bits)], bits=64)
        else:
            self.emit("pack", [destination], parts, bits=bits, width=count)

    @_form(rf"setp\.(?P<test>\w+)(?:\.(?P<combine>and|or|xor))?(?P<ftz>\.ftz)?{ANY}")
    def compare(self, match):
        is_float = match["type"][0] == "f"
        outcomes = (FLOAT_COMPARISONS if is_float else INTEGER_COMPARISONS).get(match["test"])
        if outcomes is None:
            raise Unsupported(f"unknown comparison {match['test']}")
        destination, a, b, *other = self.operands(4 if match["combine"] else 3)
        result = self.registers.temporary() if other else destination
        operation = "float.setp" if is_float else "setp"
        fields = _type(match["type"])
        self.emit(operation, [result], [a, b, str(outcomes)], flush=bool(match["ftz"]), **fields)
        if other:
            self.emit(match["combine"], [destination], [result, *other], bits=1)

    @_form(
        r"cvt(?:\.(?P<rounding>rn|r[nzmp]i))?(?P<ftz>\.ftz)?(?P<sat>\.sat)?"
        r"\.(?P<to>[su](?:8|16|32|64)|f32|f64)\.(?P<type>[su](?:8|16|32|64)|f32|f64)"
    )
    def convert(self, match):
        destination, source = self.operands(2)
        kinds = ["float" if name[0] == "f" else "int" for name in (match["to"], match["type"])]
        if match["sat"] and kinds[0] == "float":
            raise Unsupported("unknown modifier .sat of a floating-point result")
        operation = ".".join(["cvt", *kinds]) + (
            ".sat" if match["sat"] and "float" not in kinds else ""
        )
        rounding = ["rn", "rni", "rzi", "rmi", "rpi"].index(match["rounding"] or "rn")
        fields = _type(match["type"]) | _type(match["to"], "to_")
        flush = bool(match["ftz"])
        self.emit(operation, [destination], [source, str(rounding)], flush=flush, **fields)

    @_form(r"cvta(?P<to>\.to)?\.(?P<space>global|const|shared|local|param)\.u64")
    def convert_address(self, match):
        destination, source = self.operands(2)
        region = native.SPACES[match["space"]]
        window = 0 if region == native.FIRST_GLOBAL_REGION else region << native.REGION_BITS
        self.emit("sub" if match["to"] else "add", [destination], [source, str(window)], bits=64)

    @_form(rf"(?P<op>ld|st|atom|red)(?P<modifiers>(?:\.[\w:]+)*){STORED}")
    def access(self, match):
        operation, modifiers = match["op"], match["modifiers"].split(".")[1:]
        is_atomic = operation in ("atom", "red")
        flags = SEMANTICS[_take(modifiers, SEMANTICS, "relaxed" if is_atomic else "weak")]
        flags |= native.BLOCK_SCOPE * (_take(modifiers, SCOPES) == "cta")
        space = _take(modifiers, native.SPACES, "generic")
        variant, width = "", 1
        if is_atomic:
            variant = _take(modifiers, ATOMIC_OPERATIONS)
            if not variant or match["type"][0] == "f":
                raise Unsupported(f"unknown atomic operation in {match[0]}")
        else:
            width = int(_take(modifiers, ("v2", "v4"), "v1")[1])
            if operation == "ld" and space == "global" and _take(modifiers, ["nc"]):
                flags |= native.NONCOHERENT
            modifiers = [modifier for modifier in modifiers if not _CACHE_HINT.fullmatch(modifier)]
        if modifiers:
            raise Unsupported(f"unknown modifier .{modifiers[0]}")

        if operation == "ld":
            vector, address = self.operands(2)
            results, values = _elements(vector, width), []
        elif operation == "atom":
            result, address, *values = self.operands(4 if variant == "cas" else 3)
            results = [result]
        else:
            address, vector = self.operands(2)
            results, values = [], _elements(vector, width)
        fields = _type(match["type"]) | self.registers.address(address, self.statement.scope)
        fields |= {"space": native.SPACES[space], "flags": flags, "width": width}
        self.emit(operation, results, values, variant, **fields)

    @_form(r"membar\.(?:cta|gl|sys)|fence(?:\.sc|\.acq_rel)?\.(?:cta|gpu|sys)")
    def fence(self, match):
        self.operands(0)
        self.emit("fence", flags=native.BLOCK_SCOPE * match[0].endswith("cta"))

    @_form(r"bra(?:\.uni)?")
    def branch(self, _):
        (label,) = self.operands(1)
        for scope in self.statement.scope.outwards():
            if label in scope.labels:
                return self.emit("bra", target=scope.labels[label])
        raise Unsupported(f"unknown label {label}")

    @_form(r"ret|exit|trap")
    def stop(self, match):
        self.operands(0)
        self.emit("trap" if match[0] == "trap" else "exit")

    @_form(r"nanosleep\.u32")
    def sleep(self, _):
        self.emit("nanosleep", sources=self.operands(1))

    @_form(r"activemask\.b32")
    def active_mask(self, _):
        self.emit("activemask", self.operands(1))

    @_form(
        r"(?P<name>bar|barrier)(?:\.cta)?\.(?:sync(?P<aligned>\.aligned)?"
        r"|red\.(?P<reduce>popc|and|or)(?P<aligned_too>\.aligned)?\.(?:u32|pred))"
    )
    def block_barrier(self, match):
        if match["reduce"]:
            result, *sources = self.operands(3)
        else:
            result, sources = "_", self.operands(1)
        aligned = bool(match["name"] == "bar" or match["aligned"] or match["aligned_too"])
        self.emit("barrier", [result], sources, match["reduce"] or "", aligned=aligned)

    @_form(r"(?P<op>bar\.warp)\.sync", 0)
    @_form(r"(?P<op>shfl)\.sync\.(?P<variant>up|down|bfly|idx)\.(?P<type>b32)", 3)
    @_form(r"(?P<op>vote)\.sync\.(?P<variant>all|any|uni)\.(?P<type>pred)", 1)
    @_form(r"(?P<op>vote)\.sync\.(?P<variant>ballot)\.b32", 1)
    @_form(r"(?P<op>match)\.(?P<variant>any|all)\.sync\.(?P<type>b32|b64)", 1)
    @_form(r"(?P<op>redux)\.sync\.(?P<variant>add|min|max)\.(?P<type>[su]32)", 1)
    @_form(r"(?P<op>redux)\.sync\.(?P<variant>and|or|xor)\.(?P<type>b32)", 1)
    def collective(self, match, arity):
        *operands, members = self.operands(arity + 2 if arity else 1)
        results = operands[0].split("|") if operands else []
        groups = match.groupdict()
        fields = _type(groups.get("type", "pred")) | {"members": self.source(members)}
        self.emit(match["op"], results, operands[1:], groups.get("variant", ""), **fields)

    @_form(r"mma\.sync\.aligned\.m8n8k128\.row\.col\.s32\.b1\.b1\.s32\.(?P<op>and|xor)\.popc")
    def multiply(self, match):
        d, a, b, c = self.operands(4)
        sources = [*_elements(a, 1), *_elements(b, 1), *_elements(c, 2)]
        fields = {"members": self.source("-1"), "aligned": True, "bits": 32}
        self.emit("mma", _elements(d, 2), sources, match["op"], **fields)


for _prefix, _table in ("", ARITHMETIC), ("float.", FLOAT_ARITHMETIC):
    for _pattern, _arity in _table:
        _form(_pattern, _arity, _prefix)(_Decoder.arithmetic)
