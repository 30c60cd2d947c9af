"""Runs fragments of PTX, each wrapped in a kernel with two buffers."""

import struct
from contextlib import contextmanager

import numpy as np
import pytest

from tests.ptxsim import Device, Fault, load

# %t is the thread's index in its block and %g in the grid. %in and %out are the buffers, and %src
# and %dst the thread's own elements of them.
TEMPLATE = """.version 8.8
.target sm_80
.address_size 64
{module}
.visible .entry test(.param .u64 input, .param .u64 output)
{{
  .reg .pred %p<8>;
  .reg .b16 %h<8>;
  .reg .b32 %r<16>, %t, %g;
  .reg .b64 %d<8>, %in, %out, %src, %dst;
  ld.param.u64 %in, [input];
  ld.param.u64 %out, [output];
  mov.u32 %t, %tid.x;
  mov.u32 %g, %ctaid.x;
  mad.lo.u32 %g, %g, %ntid.x, %t;
  mad.wide.u32 %src, %g, {stride}, %in;
  mad.wide.u32 %dst, %g, {stride}, %out;
{body}
  ret;
}}
"""
WRAPPER_INSTRUCTIONS = 8

# The protocol of cooperative_groups' grid.sync().
GRID_SYNC = """{
  .reg .pred p;
  .reg .b32 low, high, step, old, new;
  .reg .b64 workspace;
  mov.u32 high, %envreg1;
  mov.u32 low, %envreg2;
  mov.b64 workspace, {low, high};
  barrier.sync 0;
  setp.ne.u32 p, %t, 0;
  @p bra done;
  setp.eq.u32 p, %g, 0;
  sub.u32 step, 0x80000001, %nctaid.x;
  selp.u32 step, step, 1, p;
  atom.add.release.gpu.u32 old, [workspace+4], step;
poll:
  ld.acquire.gpu.u32 new, [workspace+4];
  xor.b32 new, new, old;
  setp.ge.s32 p, new, 0;
  @p bra poll;
done:
  barrier.sync 0;
}"""


def wrap(body, module="", stride=4):
    return TEMPLATE.format(body=body, module=module, stride=stride)


def pointers(*addresses):
    return [struct.pack("Q", address) for address in addresses]


def run(
    body,
    data=None,
    *,
    grid=1,
    block=32,
    stride=4,
    module="",
    harmless=False,
    cooperative=False,
    shared_bytes=0,
    **settings,
):
    """Return the words of "out", which starts zeroed, and the counts.

    Each buffer has `stride` bytes a thread. "in" holds `data`, or else counts up from 0.
    """
    device, size = Device(**settings), grid * block * stride
    source, target = device.alloc(size, "in"), device.alloc(size, "out")
    device.write(source, np.arange(size // 4, dtype="u4") if data is None else data)
    device.fill(target, 0, size)
    counts = device.launch(
        load(wrap(body, module, stride), "test"),
        grid,
        block,
        pointers(source, target),
        cooperative=cooperative,
        harmless_races={target: "the test means it"} if harmless else None,
        shared_bytes=shared_bytes,
    )
    return np.frombuffer(device.read(target, size), "u4"), counts


def words(body, data=None, **settings):
    """What each thread leaves in %r0."""
    return run(body + "\nst.global.u32 [%dst], %r0;", data, **settings)[0].tolist()


@contextmanager
def stops(kind, at="", saying=None):
    """Expect a fault of `kind`, on a line that contains `at`."""
    with pytest.raises(Fault, match=saying) as caught:
        yield
    assert caught.value.kind == kind, caught.value
    assert at in caught.value.text, caught.value
