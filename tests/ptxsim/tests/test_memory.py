"""Loads, stores and atomics in each state space, and the faults of a single access."""

import numpy as np
import pytest

from tests.ptxsim import SCHEDULES, Device, load
from tests.ptxsim.tests.harness import pointers, run, stops, words, wrap


@pytest.mark.parametrize(
    ("t", "expected"), [("u8", 0x81), ("s8", 0xFFFFFF81), ("u16", 0x8281), ("s16", 0xFFFF8281)]
)
def test_narrow_loads_extend_by_their_type(t, expected):
    data = np.array([0x82810000], "u4")
    assert words(f"ld.global.{t} %r0, [%src+2];", data, block=1) == [expected]


def test_a_narrow_store_spares_its_neighbours():
    body = "st.global.u32 [%dst], -1; add.u64 %d0, %dst, 2; st.global.u8 [%d0+-1], 0x1234;"
    assert run(body, block=1)[0].tolist() == [0xFFFF34FF]


def test_vectors_keep_their_order():
    body = """ld.global.nc.L1::no_allocate.v4.u32 {%r0, %r1, _, %r3}, [%src];
        st.global.v2.u32 [%dst+8], {%r3, %r1};"""
    assert run(body, block=2, stride=16)[0].tolist() == [0, 0, 3, 1, 0, 0, 7, 5]


@pytest.mark.parametrize(
    ("operation", "before", "operands", "after"),
    [
        ("add.u32", 2**32 - 1, "3", 2),
        ("add.u64", 2**32 - 1, "3", 2**32 + 2),
        ("and.b32", 12, "10", 8),
        ("or.b64", 12, "0x10000000a", 2**32 + 14),
        ("xor.b32", 12, "10", 6),
        ("min.u32", 5, "-1", 5),
        ("min.s32", 5, "-1", 2**32 - 1),
        ("max.u64", 5, "-1", 2**64 - 1),
        ("max.s64", 5, "-1", 5),
        ("inc.u32", 4, "5", 5),
        ("inc.u32", 5, "5", 0),
        ("dec.u32", 5, "5", 4),
        ("dec.u32", 0, "5", 5),
        ("dec.u32", 9, "5", 5),
        ("exch.b32", 1, "2", 2),
        ("cas.b32", 2**32 - 1, "-1, 7", 7),
        ("cas.b64", 1, "2, 7", 1),
    ],
)
def test_atomics_return_the_old_value_and_store_the_new(operation, before, operands, after):
    bits = operation[-2:]
    old = "%r0" if bits == "32" else "%d0"
    body = f"""st.global.u64 [%out], {before};
        atom.global.{operation} {old}, [%out], {operands};
        st.global.b{bits} [%out+8], {old};"""
    assert run(body, block=1, stride=16)[0].view("u8").tolist() == [after, before]


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_each_block_has_its_own_shared_memory(schedule):
    body = """.shared .align 4 .b8 total[4];
        setp.eq.u32 %p0, %t, 0;
        @%p0 st.shared.u32 [total], 0;
        bar.sync 0;
        cvta.shared.u64 %d0, total;
        red.add.u32 [%d0], %g;
        bar.sync 0;
        cvta.to.shared.u64 %d1, %d0;
        ld.shared.u32 %r0, [%d1];"""
    sums = np.arange(6 * 64).reshape(6, 64).sum(axis=1)
    assert words(body, grid=6, block=64, schedule=schedule) == sums.repeat(64).tolist()


DYNAMIC = ".extern .shared .align 16 .b8 first[];\n.extern .shared .align 16 .b8 second[];"


def test_dynamic_shared_arrays_are_one_array_of_the_launchs_size():
    body = "st.shared.u32 [first+8], %dynamic_smem_size;\nld.shared.u32 %r0, [second+8];"
    assert words(body, block=1, module=DYNAMIC, shared_bytes=12) == [12]
    with stops("bounds", "st.shared", "which has 8"):
        run(body, block=1, module=DYNAMIC, shared_bytes=8)


def test_each_thread_has_its_own_local_memory():
    body = """.local .align 4 .b8 depot[8];
        st.local.u32 [depot+4], %t;
        cvta.local.u64 %d0, depot;
        ld.u32 %r0, [%d0+4];"""
    assert words(body) == list(range(32))


def test_module_variables_are_initialised_once_a_device():
    module = ".global .align 4 .u32 counter = 40;\n.const .align 1 .b8 table[4] = {1, 2};"
    body = """ld.const.u32 %r1, [table];
        atom.global.add.u32 %r0, [counter], %r1;
        st.global.u32 [%out], %r0;"""
    kernel, device = load(wrap(body, module), "test"), Device()
    out = device.alloc(4)
    for expected in 40, 40 + 0x201:
        device.launch(kernel, 1, 1, pointers(0, out))
        assert int.from_bytes(device.read(out, 4), "little") == expected


@pytest.mark.parametrize(
    ("kind", "line", "saying"),
    [
        ("bounds", "ld.global.u32 %r0, [%src+4];", "thread 31 .* offset 128 of 'in'"),
        ("bounds", "st.global.u8 [%dst+-1], 0;", "offset -1 of 'out'"),
        ("bounds", "red.global.or.b32 [%out+0x400000000], 1;", "of 'out'"),
        ("bounds", "ld.global.u32 %r0, [0];", "no live buffer"),
        ("bounds", "ld.param.u64 %d0, [input+8];", "of 'input'"),
        ("bounds", "st.shared.u32 [tile+12], 0;", "of 'tile'"),
        ("bounds", "ld.shared.v2.u32 {%r0, %r1}, [tile+8];", "of 'tile'"),
        ("bounds", "cvta.shared.u64 %d0, tile; st.global.u32 [%d0], 0;", "no live buffer"),
        ("misaligned", "ld.global.u32 %r0, [%in+2];", "offset 2"),
        ("misaligned", "ld.global.v4.u32 {%r0, %r1, %r2, %r3}, [%in+8];", "16 bytes"),
        ("misaligned", "atom.global.add.u64 %d0, [%out+4], 1;", "offset 4"),
        ("unwritten", "ld.shared.u32 %r0, [tile];", "'tile'"),
        ("unwritten", "red.shared.add.u32 [tile], 1;", "'tile'"),
        ("unwritten", "st.local.u16 [depot], 1; ld.local.u32 %r0, [depot];", "'depot'"),
    ],
)
def test_a_bad_access_stops_the_kernel(kind, line, saying):
    with stops(kind, line, saying):
        run(f".shared .align 8 .b8 tile[12];\n.local .align 4 .b8 depot[4];\n{line}")


def test_global_memory_that_the_host_never_wrote_cannot_be_read():
    with stops("unwritten", "ld.global", "thread 31"):
        run("ld.global.u32 %r0, [%src];", bytes(127))


@pytest.mark.parametrize("order", [1, -1])
def test_a_noncoherent_load_and_a_write_may_not_share_a_buffer(order):
    lines = ["ld.global.nc.u32 %r0, [%in];", "st.global.u32 [%in+64], 0;"][::order]
    with stops("noncoherent", lines[1], "'in'"):
        run("\n".join(lines), block=1, stride=128)


def test_a_later_launch_may_load_noncoherently_what_an_earlier_one_wrote():
    kernel = load(wrap("ld.global.nc.u32 %r0, [%src]; st.global.u32 [%dst], %r0;"), "test")
    device = Device()
    a, b, c = (device.alloc(4) for _ in range(3))
    device.write(a, b"abcd")
    device.launch(kernel, 1, 1, pointers(a, b))
    device.launch(kernel, 1, 1, pointers(b, c))
    assert device.read(c, 4) == b"abcd"


def test_a_freed_buffer_is_gone_for_kernel_and_host():
    device = Device()
    freed = device.alloc(4, "old")
    device.free(freed)
    fresh = device.alloc(4, "new")
    with stops("bounds", "st.global", "no live buffer"):
        device.launch(load(wrap("st.global.u32 [%out], 0;"), "test"), 1, 1, pointers(0, freed))
    with stops("bounds"):
        device.free(freed)
    assert device.allocations == {fresh: "new"}


def test_the_hosts_own_accesses_are_checked():
    device = Device()
    address = device.alloc(8, "data")
    device.fill(address + 1, 7, 2)
    assert device.read(address, 4, allow_unwritten=True) == b"\xcd\x07\x07\xcd"
    with stops("unwritten", saying="byte 3 of 'data'"):
        device.read(address + 1, 3)
    with stops("bounds", saying="offset 1 of 'data'"):
        device.write(address + 1, bytes(8))
    with stops("bounds", saying="not the start"):
        device.free(address + 4)
