"""A race is found under every schedule, and each means of ordering removes it."""

import pytest

from tests.ptxsim import SCHEDULES, Device, load
from tests.ptxsim.tests.harness import GRID_SYNC, pointers, run, stops, wrap

READ = "ld.global.u32 %r0, [%out];"
WRITE = "st.global.u32 [%out], 1;"
ATOMIC = "red.global.or.b32 [%out], 1;"
RELAXED_READ = "ld.relaxed.gpu.global.u32 %r0, [%out];"
SAME_WARP, SAME_BLOCK, OTHER_BLOCK = 1, 32, 64  # threads, as thread 0 sees them


@pytest.fixture(params=SCHEDULES)
def launch(request):
    def launch(body, **settings):
        return run(body, grid=3, block=64, cooperative=True, schedule=request.param, **settings)

    return launch


def pair(first, second, between="", other=OTHER_BLOCK):
    """Thread 0 executes `first`, all execute `between`, and thread `other` executes `second`."""
    return f"""setp.eq.u32 %p0, %g, 0;
        setp.eq.u32 %p1, %g, {other};
        @%p0 {first}
        {between}
        @%p1 {second}"""


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (WRITE, READ),
        (READ, WRITE),
        (WRITE, WRITE),
        (ATOMIC, READ),
        (WRITE, ATOMIC),
        (WRITE, RELAXED_READ),
        (ATOMIC, "ld.global.u8 %r0, [%out+3];"),
        ("st.global.u8 [%out+13], 1;", "ld.global.v4.u32 {%r0, %r1, %r2, %r3}, [%out];"),
        ("red.cta.global.or.b32 [%out], 1;", ATOMIC),
    ],
)
def test_conflicting_accesses_race_unless_a_grid_barrier_parts_them(launch, first, second):
    launch(pair(first, second, GRID_SYNC))
    with stops("race", "[%out", r"of 'out', which thread 0 of block . (read|wrote) at line \d+"):
        launch(pair(first, second))


@pytest.mark.parametrize(
    ("first", "second", "other"),
    [
        (READ, READ, OTHER_BLOCK),
        (ATOMIC, ATOMIC, OTHER_BLOCK),
        (ATOMIC, RELAXED_READ, OTHER_BLOCK),
        ("st.volatile.global.u32 [%out], 1;", RELAXED_READ, OTHER_BLOCK),
        ("st.global.u8 [%out], 1;", "st.global.u8 [%out+1], 1;", OTHER_BLOCK),
        ("red.cta.global.or.b32 [%out], 1;", ATOMIC, SAME_BLOCK),
        (WRITE, READ, 0),
    ],
)
def test_accesses_that_do_not_conflict_need_no_barrier(launch, first, second, other):
    counts = launch(pair(first, second, other=other))[1]
    assert counts.sectors_read + counts.sectors_written == 2


@pytest.mark.parametrize(
    ("barrier", "near", "far"),
    [
        ("shfl.sync.idx.b32 %r1, 0, 0, 31, -1;", 0, SAME_WARP),
        ("setp.lt.u32 %p2, %t, 2; @%p2 bar.warp.sync 3;", SAME_WARP, 2),
        ("bar.warp.sync -1;", SAME_WARP, SAME_BLOCK),
        ("bar.sync 0;", SAME_BLOCK, OTHER_BLOCK),
    ],
)
def test_a_barrier_orders_only_its_own_threads(launch, barrier, near, far):
    copy = f"{READ} @%p1 st.global.u32 [%out+4], %r0;"
    assert launch(pair(WRITE, copy, barrier, near))[0][1] == 1
    with stops("race"):
        launch(pair(WRITE, READ, barrier, far))


@pytest.mark.parametrize("barrier", ["bar.warp.sync -1;", "bar.sync 0;", GRID_SYNC])
def test_a_barrier_does_not_order_what_follows_it(launch, barrier):
    with stops("race"):
        launch(barrier + pair(WRITE, READ, other=SAME_WARP))


def test_warp_barriers_chain(launch):
    between = """setp.lt.u32 %p2, %t, 2;
        @%p2 bar.warp.sync 3;
        sub.u32 %r1, %t, 1;
        setp.lt.u32 %p2, %r1, 2;
        @%p2 bar.warp.sync 6;"""
    assert launch(pair(WRITE, "red.global.add.u32 [%out], 1;", between, other=2))[0][0] == 2


def test_one_unordered_reader_is_not_forgotten_among_many(launch):
    body = f"""setp.le.u32 %p2, %g, {OTHER_BLOCK};
        @%p2 {READ}
        bar.sync 0;
        @%p2 {RELAXED_READ}
        setp.eq.u32 %p0, %g, 0;
        @%p0 {ATOMIC}"""
    with stops("race", saying="thread 0 of block 1"):
        launch(body)


def test_shared_memory_races_too(launch):
    with stops("race", "[cell]"):
        write = "st.shared.u32 [cell], 1;"
        launch(".shared .u32 cell;\n" + pair(write, write, other=SAME_BLOCK))


def message(send, receive, after=""):
    """Thread 0 writes and raises a flag. A thread of another block waits for it, and copies."""
    return f"""setp.eq.u32 %p0, %g, 0;
        @!%p0 bra other;
        {WRITE}
        {send} [%out+4], 1;
    other:
        setp.ne.u32 %p0, %g, {OTHER_BLOCK};
        @%p0 ret;
    wait:
        {receive} %r1, [%out+4];
        setp.eq.u32 %p1, %r1, 0;
        @%p1 bra wait;
        {after}
        {READ}
        st.global.u32 [%out+8], %r0;"""


@pytest.mark.parametrize(
    "protocol",
    [
        ("st.release.gpu.u32", "ld.acquire.gpu.u32"),
        ("membar.gl; red.add.u32", "ld.volatile.u32", "membar.gl;"),
        ("fence.acq_rel.gpu; st.relaxed.gpu.u32", "ld.acquire.sys.u32"),
        ("st.release.gpu.u32 [%out+4], 0; red.add.u32", "ld.acquire.gpu.u32"),
    ],
)
def test_release_and_acquire_pass_a_message(launch, protocol):
    assert launch(message(*protocol))[0][2] == 1


@pytest.mark.parametrize(
    "protocol",
    [
        ("st.relaxed.gpu.u32", "ld.acquire.gpu.u32"),
        ("st.release.gpu.u32", "ld.relaxed.gpu.u32"),
        ("membar.cta; red.add.u32", "ld.acquire.gpu.u32"),
        ("st.release.gpu.u32", "ld.volatile.u32", "membar.cta;"),
        (f"membar.gl; {WRITE} red.add.u32", "ld.acquire.gpu.u32"),
        (f"st.release.gpu.u32 [%out+4], 0; {WRITE} red.add.u32", "ld.acquire.gpu.u32"),
    ],
)
def test_half_a_protocol_does_not(launch, protocol):
    with stops("race", READ):
        launch(message(*protocol))


@pytest.mark.parametrize(
    ("send", "after"),
    [
        (
            "st.release.gpu.u32 [%in], 0; st.relaxed.gpu.u32 [%in], 0;",
            "ld.acquire.gpu.u32 %r1, [%in];",
        ),
        ("st.release.gpu.u32 [%in], 0;", "red.add.u32 [%in], 1; membar.gl;"),
    ],
)
def test_a_release_is_lost_to_a_later_store_and_to_a_reader_that_is_a_red(launch, send, after):
    with stops("race", READ):
        launch(message(f"{send} st.relaxed.gpu.u32", "ld.relaxed.gpu.u32", after))


def test_a_warp_barrier_extends_a_message_to_the_lanes_at_both_ends(launch):
    body = f"""setp.eq.u32 %p0, %g, 1;
        @%p0 {WRITE}
        bar.warp.sync -1;
        setp.eq.u32 %p0, %g, 0;
        @%p0 st.release.gpu.u32 [%out+4], 1;
        setp.eq.u32 %p1, %g, {OTHER_BLOCK};
    wait:
        @%p1 ld.acquire.gpu.u32 %r1, [%out+4];
        setp.eq.and.u32 %p2, %r1, 0, %p1;
        @%p2 bra wait;
        bar.warp.sync -1;
        setp.eq.u32 %p0, %g, {OTHER_BLOCK + 1};
        @%p0 red.global.add.u32 [%out], 1;"""
    assert launch(body)[0][0] == 2


def test_a_declared_race_is_counted_and_excuses_only_its_own_buffer(launch):
    assert launch(pair(WRITE, READ), harmless=True)[1].harmless_races == 1
    with stops("race", saying="'in'"):
        launch("st.global.u32 [%in], 1;", harmless=True)


def test_a_declaration_needs_its_reason():
    device = Device()
    out = device.alloc(4)
    with pytest.raises(ValueError, match="reason"):
        device.launch(load(wrap(WRITE), "test"), 1, 2, pointers(0, out), harmless_races={out: ""})
