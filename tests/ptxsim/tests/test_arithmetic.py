"""Each lane's own instructions, against the ISA's definitions in Python's unbounded integers."""

import itertools
import math
import operator
import random
import struct

import numpy as np
import pytest

from tests.ptxsim.tests.harness import run, stops, words

REGISTERS = {8: "%h", 16: "%h", 32: "%r", 64: "%d"}


def evaluate(opcode, result_bits, source_bits, rows, suffix=""):
    """Apply an instruction to each row of operands. A result of 1 bit is a predicate."""
    sources = [f"{REGISTERS[bits]}{i + 1}" for i, bits in enumerate(source_bits)]
    lines = [
        f"ld.global.b{bits} {register}, [%src+{8 * i}];"
        for i, (register, bits) in enumerate(zip(sources, source_bits, strict=True))
    ]
    result = "%p0" if result_bits == 1 else f"{REGISTERS[result_bits]}0"
    lines.append(f"{opcode} {result}, {', '.join(sources)}{suffix};")
    if result_bits == 1:
        lines.append("@%p0 st.global.u32 [%dst], 1;")
    else:
        lines.append(f"st.global.b{result_bits} [%dst], {result};")
    data = np.array([[x % 2**64 for x in row] + [0] * (4 - len(row)) for row in rows], "u8")
    return run("\n".join(lines), data, block=len(rows), stride=32)[0].view("u8")[::4].tolist()


def samples(name):
    """Values of the type `name`, or shift amounts and bit positions for "n"."""
    if name == "n":
        return [0, 1, 5, 15, 16, 31, 32, 33, 63, 64, 200]
    bits = int(name[1:])
    lowest = -(2 ** (bits - 1)) if name[0] == "s" else 0
    generator = random.Random(bits)
    edges = [0, 1, 7, 2 ** (bits - 1) - 1, 2 ** (bits - 1), 2**bits - 3, 2**bits - 1]
    values = edges + [generator.getrandbits(bits) for _ in range(3)]
    return [(value - lowest) % 2**bits + lowest for value in values]


def width(name):
    return {"n": 32, "pred": 1}.get(name) or int(name[1:])


def check(opcode, result, sources, model, suffix=""):
    """`model` returns None for operands that the ISA rules out."""
    rows = list(itertools.product(*map(samples, sources)))
    rows = [row for row in rows if model(*row) is not None]
    rows = random.Random(0).sample(rows, min(len(rows), 1024))
    found = evaluate(opcode, width(result), [width(name) for name in sources], rows, suffix)
    expected = [model(*row) % 2 ** width(result) for row in rows]
    assert dict(zip(rows, found, strict=True)) == dict(zip(rows, expected, strict=True)), opcode


def quotient(a, b):
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1) if b else None


def bit(value, position):
    return value >> position & 1


def from_bits(bits):
    return sum(value << position for position, value in enumerate(bits))


@pytest.mark.parametrize("t", ["u16", "s16", "u32", "s32", "u64", "s64"])
def test_integer_arithmetic(t):
    n = width(t)
    binary = {
        "add": operator.add,
        "sub": operator.sub,
        "mul.lo": operator.mul,
        "mul.hi": lambda a, b: a * b >> n,
        "div": quotient,
        "rem": lambda a, b: a - b * quotient(a, b) if b else None,
        "min": min,
        "max": max,
    }
    for name, model in binary.items():
        check(f"{name}.{t}", t, [t, t], model)
    check(f"mad.lo.{t}", t, [t, t, t], lambda a, b, c: a * b + c)
    check(f"mad.hi.{t}", t, [t, t, t], lambda a, b, c: (a * b >> n) + c)
    check(f"shr.{t}", t, [t, "n"], operator.rshift)
    for name in "eq", "ne", "lt", "le", "gt", "ge":
        check(f"setp.{name}.{t}", "pred", [t, t], getattr(operator, name))
    if t[0] == "s":
        check(f"neg.{t}", t, [t], operator.neg)
        check(f"abs.{t}", t, [t], abs)
    else:
        for name, same in {"lo": "lt", "ls": "le", "hi": "gt", "hs": "ge"}.items():
            check(f"setp.{name}.{t}", "pred", [t, t], getattr(operator, same))
    if n < 64:
        wide = f"{t[0]}{2 * n}"
        check(f"mul.wide.{t}", wide, [t, t], operator.mul)
        check(f"mad.wide.{t}", wide, [t, t, wide], lambda a, b, c: a * b + c)


@pytest.mark.parametrize("t", ["b16", "b32", "b64"])
def test_logic(t):
    for name, model in {"and": operator.and_, "or": operator.or_, "xor": operator.xor}.items():
        check(f"{name}.{t}", t, [t, t], model)
    check(f"not.{t}", t, [t], operator.invert)
    check(f"cnot.{t}", t, [t], operator.not_)
    check(f"shl.{t}", t, [t, "n"], operator.lshift)


@pytest.mark.parametrize("n", [32, 64])
def test_bit_counts_and_fields(n):
    b = f"b{n}"
    check(f"popc.{b}", "u32", [b], int.bit_count)
    check(f"clz.{b}", "u32", [b], lambda a: n - a.bit_length())
    check(f"brev.{b}", b, [b], lambda a: int(f"{a:0{n}b}"[::-1], 2))

    def insert(a, into, start, length):
        inside = range(start, start + length)
        return from_bits(bit(a, i - start) if i in inside else bit(into, i) for i in range(n))

    check(f"bfi.{b}", b, [b, b, "n", "n"], insert)

    def top(a):
        return max(a, ~a).bit_length() - 1

    for t in f"u{n}", f"s{n}":

        def extract(a, start, length, signed=t[0] == "s"):
            fill = bit(a, min(start + length - 1, n - 1)) if signed and length else 0
            kept = min(length, n - start)
            return from_bits(bit(a, start + i) if i < kept else fill for i in range(n))

        check(f"bfe.{t}", t, [t, "n", "n"], extract)
        check(f"bfind.{t}", "u32", [t], top)
        check(f"bfind.shiftamt.{t}", "u32", [t], lambda a: n - 1 - top(a) if top(a) >= 0 else -1)


@pytest.mark.parametrize(
    ("mode", "limit"), [("wrap", lambda n: n % 32), ("clamp", lambda n: min(n, 32))]
)
def test_funnel_shifts_and_masks(mode, limit):
    sources = ["b32", "b32", "n"]
    check(f"shf.l.{mode}.b32", "b32", sources, lambda a, b, n: b << limit(n) | a >> 32 - limit(n))
    check(f"shf.r.{mode}.b32", "b32", sources, lambda a, b, n: b << 32 - limit(n) | a >> limit(n))
    check(f"bmsk.{mode}.b32", "b32", ["n", "n"], lambda a, n: (2 ** limit(n) - 1) << limit(a))


def test_lop3_applies_the_function_whose_table_it_is_given():
    def function(a, b, c):
        return (a & ~b) ^ (b | c)

    check("lop3.b32", "b32", ["b32"] * 3, function, f", {function(0xF0, 0xCC, 0xAA)}")


def test_prmt_selects_bytes_or_their_signs():
    rows = [(0x33221100, 0xF7665544, selector) for selector in (0x0123, 0x7531, 0xF8E4, 0xFFFF0004)]
    assert evaluate("prmt.b32", 32, [32] * 3, rows) == [0x00112233, 0xF7553311, 0xFF000044, 0x44]


def test_fns_counts_set_bits_in_either_direction():
    cases = {(3, 1): 3, (3, -1): 3, (2, 1): 3, (2, -1): 1, (0, 16): 31, (5, 0): 5}
    cases |= dict.fromkeys([(0, 17), (4, 0), (2, -2)], 2**32 - 1)
    rows = [(0xAAAAAAAA, *case) for case in cases]
    assert evaluate("fns.b32", 32, [32] * 3, rows) == list(cases.values())


def test_mul24_reads_24_bits():
    assert evaluate("mul24.lo.u32", 32, [32, 32], [(0x7F800001, 2)]) == [0x01000002]
    assert evaluate("mul24.lo.s32", 32, [32, 32], [(0x00FFFFFF, 2)]) == [2**32 - 2]


@pytest.mark.parametrize("source", ["u8", "s8", "u16", "s16", "u32", "s32", "u64", "s64"])
def test_integer_conversions(source):
    for target in "u16", "s32", "u64":
        check(f"cvt.{target}.{source}", target, [source], lambda a: a)
    check(f"cvt.sat.u8.{source}", "u16", [source], lambda a: min(max(a, 0), 255))
    check(f"cvt.s8.{source}", "s32", [source], lambda a: (a + 128) % 256 - 128)


def test_a_carry_out_of_32_bits_is_never_seen():
    body = """add.u32 %r1, 0xffffffff, 3;
        shr.u32 %r2, %r1, 1;
        cvt.u64.u32 %d1, %r1;
        mov.b64 {%r3, %r4}, %d1;
        mov.b64 %d2, {%r1, %r2};
        st.global.v2.u32 [%dst], {%r3, %r4};
        st.global.u64 [%dst+8], %d2;"""
    assert run(body, block=1, stride=16)[0].tolist() == [2, 0, 2, 1]


def test_mov_packs_and_unpacks_four_parts():
    body = """mov.b64 {%h1, %h2, %h3, %h4}, 0x4444333322221111;
        mov.b64 %d1, {%h4, %h3, %h2, %h1};
        st.global.u64 [%dst], %d1;"""
    assert run(body, block=1, stride=8)[0].tolist() == [0x33334444, 0x11112222]


def test_predicates_combine_select_and_guard():
    body = """setp.lt.u32 %p1, %t, 2;
        setp.ne.and.u32 %p2, %t, 3, !%p1;
        not.pred %p3, %p2;
        selp.u32 %r0, 10, 20, %p3;
        @!%p1 add.u32 %r0, %r0, 1;"""
    assert words(body, block=4) == [10, 10, 21, 11]


REALS = [0.0, 1.0, -2.5, 3.5, 0.1, 1e30, -7e-30, math.inf, math.nan]


def raw(values):
    return values.view(f"u{values.itemsize}").tolist()


@pytest.mark.parametrize("n", [32, 64])
def test_floating_point_is_ieee(n):
    dtype = f"f{n // 8}"
    a, b = np.array(list(itertools.product(REALS, REALS)), dtype).T.copy()
    rows = list(zip(raw(a), raw(b), strict=True))
    with np.errstate(all="ignore"):
        binary = {"add": a + b, "sub.rn": a - b, "mul": a * b, "div.rn": a / b}
        binary |= {"min": np.fmin(a, b), "max": np.fmax(a, b)}
        unary = {"rcp.rn": 1 / a, "sqrt.rn": np.sqrt(a), "neg": -a, "abs": abs(a)}
    for arity, table in (2, binary), (1, unary):
        for name, expected in table.items():
            found = np.array(evaluate(f"{name}.f{n}", n, [n] * arity, rows), f"u{n // 8}")
            np.testing.assert_array_equal(found.view(dtype), expected, name)
    unordered = np.isnan(a) | np.isnan(b)
    tests = {"lt": a < b, "ge": a >= b, "leu": ~(a > b), "neu": a != b, "nan": unordered}
    for name, expected in (tests | {"ne": (a != b) & ~unordered}).items():
        assert evaluate(f"setp.{name}.f{n}", 1, [n, n], rows) == expected.tolist(), name


@pytest.mark.parametrize(("dtype", "n"), [("f4", 32), ("f8", 64)])
def test_fma_rounds_once(dtype, n):
    epsilon = np.finfo(dtype).eps
    row = raw(np.array([1 + epsilon, 1 - epsilon, -1], dtype))
    assert evaluate(f"fma.rn.f{n}", n, [n] * 3, [row]) == raw(np.array([-(epsilon**2)], dtype))


def test_ftz_flushes_subnormal_operands():
    assert evaluate("add.f32", 32, [32, 32], [(1, 1)]) == [2]
    assert evaluate("add.ftz.f32", 32, [32, 32], [(1, 1)]) == [0]


@pytest.mark.parametrize(
    ("rounding", "model"),
    [("rni", round), ("rzi", math.trunc), ("rmi", math.floor), ("rpi", math.ceil)],
)
def test_conversions_to_integers_round_and_saturate(rounding, model):
    values = [0.5, 1.5, 2.5, -0.7, -2.5, 3e9, 1e30, -1e30]
    rows = [(bits,) for bits in raw(np.array(values))]
    for t, low, high in ("s32", -(2**31), 2**31 - 1), ("u64", 0, 2**64 - 1):
        expected = [min(max(model(value), low), high) % 2 ** width(t) for value in values]
        assert evaluate(f"cvt.{rounding}.{t}.f64", width(t), [64], rows) == expected


def test_conversions_to_floating_point():
    for t in "s32", "u64", "s64":
        check(f"cvt.rn.f64.{t}", "b64", [t], lambda a: int.from_bytes(struct.pack(">d", a)))
    check("cvt.rn.f32.u32", "b32", ["u32"], lambda a: int.from_bytes(struct.pack(">f", a)))
    tenth = np.array([0.1], "f4")
    assert evaluate("cvt.f64.f32", 64, [32], [raw(tenth)]) == raw(tenth.astype("f8"))
    assert evaluate("cvt.rn.f32.f64", 32, [64], [raw(np.array([0.1]))]) == raw(tenth)


@pytest.mark.parametrize(
    "line", ["div.u32 %r0, 1, %t;", "rem.s64 %d0, 1, 0;", "fns.b32 %r0, 1, 32, 1;"]
)
def test_operands_that_the_isa_rules_out_stop_the_kernel(line):
    with stops("undefined", line):
        run(line)
