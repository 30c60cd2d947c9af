# A *node* index counts nodes in the user's order. A *vertex* counts them after
# reordering. Arrays go in as buffers of the stated type, and come out as read-only memoryviews.

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from enum import Enum
from typing import Any, Self, TypeAlias

_Array: TypeAlias = Any
_Progress: TypeAlias = Callable[[int], object] | None
# The labels by vertex (None for a range), the rows with equal keys of both directions, and
# `value_limit`. Unless it is a range, also the labels by node, and their `LabelHashes` or None.
_Labels: TypeAlias = tuple[Any, ...]
_Sources: TypeAlias = tuple[Hashable, ...]

class Adjacency:
    """Rows of neighbours, on their way into a Graph, which empties them."""

    def __init__(self, offsets_u64: _Array, targets_u32: _Array, /) -> None: ...

class OddRowError(TypeError): ...

class LabelIndex:
    value_limit: int  # above every label if all are small ints, and otherwise 0
    is_identity: bool  # whether each label is the int that is its index
    longest_run: int
    nbytes: int
    def __init__(self, labels: tuple[Hashable, ...], /) -> None: ...
    def find(self, labels: tuple[Hashable, ...], label: object, /) -> int:
        """The label's node index, or -1."""
    def read_plainly(
        self, labels: tuple[Hashable, ...], rows: dict[Any, Any], induced: bool, threads: int, /
    ) -> Adjacency | None:
        """Read the dict of rows on all threads. None if that would take Python code."""
    def read(
        self, labels: tuple[Hashable, ...], rows: tuple[Any, ...], /
    ) -> tuple[Adjacency, list[int]]:
        """Read one dict or tuple of neighbours a node. Also gives the rows with equal keys."""

class Graph:
    n: int
    edges: int
    symmetric: bool  # stored once
    nbytes: int
    permutation: memoryview  # vertex -> node
    vertex_of: memoryview  # node -> vertex
    def __init__(
        self, successors: Adjacency, predecessors: Adjacency | None, threads: int, /
    ) -> None: ...
    def vertex(self, node: int, /) -> int: ...
    def offsets(self, backward: bool, /) -> memoryview: ...
    def targets(self, backward: bool, /) -> memoryview: ...
    def sweep(
        self,
        backward: bool,
        sources_u32: _Array,
        bases_f64: _Array,
        threads: int,
        memory: int,
        progress: _Progress,
        /,
    ) -> tuple[memoryview, memoryview, memoryview, memoryview]: ...
    def has_dead_end(self) -> bool:
        """Whether some vertex lacks successors or predecessors."""
    def degree_histogram(self) -> dict[int, int]: ...
    def estimate_quality(self, permutation_u32: _Array, sets: int, /) -> tuple[float, float]:
        """The compression, and the spread of a slice set's rows, from a sample of the sets."""
    def permuted(self, permutation_u32: _Array, threads: int, /) -> Graph: ...
    def undirected(self) -> Graph: ...

class Bvss:
    """See cpu_src/graph/bvss.hpp for the layout."""

    n: int
    edges: int
    slices: int
    symmetric: bool
    nbytes: int  # of the five arrays that follow
    real_ptrs: memoryview
    virtual_to_real: memoryview
    lane_ptrs: memoryview
    row_ids: memoryview
    masks: memoryview  # one 32-bit word a lane
    # Each part is made at first use.
    has_slices: bool
    has_short_rows: bool
    has_edge_indices: bool  # see cpu_src/search/edge_indices.hpp
    total_bytes: int  # with what the CPU engine adds
    in_offsets: memoryview
    in_neighbors: memoryview
    permutation: memoryview
    vertex_of: memoryview
    def __init__(self, graph: Graph, backward: bool, threads: int, /) -> None: ...
    def make_slices(self) -> None: ...
    def update_divergence(self) -> float: ...
    def sweep(
        self,
        sources_u32: _Array,
        bases_f64: _Array,
        threads: int,
        memory: int,
        progress: _Progress,
        /,
    ) -> tuple[memoryview, memoryview, memoryview, memoryview]: ...

class SnapshotSearch:
    """One search, for one thread at a time. Work is counted in slices pulled."""

    sources: list[int]
    depth: int
    done: bool
    layers: int
    reached: int
    work: int
    next_work: int
    bottom_up_levels: int
    def __init__(self, bvss: Bvss, sources: Sequence[int], depth: int, threads: int, /) -> None: ...
    def advance(self, work: int, /) -> None:
        """Find one layer on the CPU, and more while they cost under `work` in all."""
    def write_levels(self, out_i32: _Array, /) -> None: ...
    def layer_sizes(self) -> list[int]: ...
    def run_end(self, first: int, vertices: int, /) -> int:
        """The end of a run of found layers: one, and more while they hold at most `vertices`."""
    # The rest puts the layers in order and builds Python objects.
    # See cpu_src/python/results/builders.hpp.
    def orderless_members(
        self, labels: _Labels, sources: _Sources, first: int, last: int, /
    ) -> set[Any] | None:
        """What `members` gives, if that needs no discovery order."""
    def keep_order(self, exact_order: bool, parents: bool, /) -> None:
        """Needed once before what follows."""
    def put_in_order(self, layers: int, /) -> None: ...
    def fill_lists(
        self, labels: _Labels, sources: _Sources, first: int, last: int, lists: list[list[Any]], /
    ) -> list[int]: ...
    def members(self, labels: _Labels, sources: _Sources, first: int, last: int, /) -> set[Any]: ...
    def edges(
        self, labels: _Labels, sources: _Sources, first: int, last: int, reverse: bool, /
    ) -> list[tuple[Any, Any]]: ...
    def families(
        self, labels: _Labels, sources: _Sources, first: int, last: int, /
    ) -> list[tuple[Any, list[Any]]]: ...
    def lengths(self, labels: _Labels, sources: _Sources, /) -> dict[Any, int]: ...
    def tree(self, labels: _Labels, sources: _Sources, /) -> tuple[dict[Any, Any], ...]: ...
    def paths(
        self, labels: _Labels, sources: _Sources, inward: bool, /
    ) -> dict[Any, list[Any]]: ...
    def all_parents(self, labels: _Labels, sources: _Sources, vertex: int, /) -> Any:
        """For vertex -1, a dict of lists; else that vertex's (list, level), or None."""

class DeviceAnswer:
    """A search that a device has finished and put in order. It acts as a `SnapshotSearch`."""

    done: bool
    layers: int
    reached: int
    def __init__(
        self,
        bvss: Bvss,
        starts_u32: _Array,
        vertices_u32: _Array,
        parents_u32: _Array,
        threads: int,
        /,
    ) -> None:
        """Copies the arrays, of which the last or the last two may be empty."""
    def layer_sizes(self) -> list[int]: ...
    def run_end(self, first: int, vertices: int, /) -> int: ...
    def orderless_members(
        self, labels: _Labels, sources: _Sources, first: int, last: int, /
    ) -> set[Any] | None: ...
    def fill_lists(
        self, labels: _Labels, sources: _Sources, first: int, last: int, lists: list[list[Any]], /
    ) -> list[int]: ...
    def members(self, labels: _Labels, sources: _Sources, first: int, last: int, /) -> set[Any]: ...
    def edges(
        self, labels: _Labels, sources: _Sources, first: int, last: int, reverse: bool, /
    ) -> list[tuple[Any, Any]]: ...
    def families(
        self, labels: _Labels, sources: _Sources, first: int, last: int, /
    ) -> list[tuple[Any, list[Any]]]: ...
    def lengths(self, labels: _Labels, sources: _Sources, /) -> dict[Any, int]: ...
    def tree(self, labels: _Labels, sources: _Sources, /) -> tuple[dict[Any, Any], ...]: ...
    def paths(
        self, labels: _Labels, sources: _Sources, inward: bool, /
    ) -> dict[Any, list[Any]]: ...
    def all_parents(self, labels: _Labels, sources: _Sources, vertex: int, /) -> Any: ...

def indexed_in_edges(bvss: Bvss, /) -> tuple[memoryview, memoryview, memoryview]:
    """The rows of `in_offsets`, each edge's index in its tail's row, and the out-degrees."""

class PathFinder:
    def __init__(self, graph: Graph, /) -> None: ...
    def path(
        self, labels: _Labels, ends: _Sources, source: int, target: int, /
    ) -> list[Any] | None: ...

class Components:
    """The weakly connected components, found as they are asked for."""

    def __init__(self, graph: Graph, /) -> None: ...
    def count(self) -> int: ...
    def first_size(self) -> int: ...
    def sets(self, labels: _Labels, vertices: int, /) -> list[set[Any]]: ...

class Hierarchy:
    """Searches from the sources that it was built for. See cpu_src/search/hierarchy.hpp."""

    @staticmethod
    def build(
        graph: Graph, sources_u32: _Array, share: float, threads: int, memory: int, /
    ) -> Hierarchy | None: ...
    def sweep(self, progress: _Progress, /) -> tuple[memoryview, memoryview, memoryview]:
        """Each source's reach, distance sum and farthest level."""

class IntegerNumbering:
    """Numbers values as they first come. See cpu_src/graph/numbering.hpp."""

    def __init__(self, low: int, width: int, /) -> None: ...
    def add(self, values_i64: _Array, /) -> memoryview: ...
    def values(self) -> memoryview: ...

class TextNumbering:
    """For strings as Arrow holds them: UTF-8 bytes, and where each string begins."""

    def add(self, offsets_i64: _Array, text_u8: _Array, /) -> memoryview: ...
    def __len__(self) -> int: ...
    def __getitem__(self, numbers: slice, /) -> list[str]: ...

class ObjectNumbering:
    """Ints, floats, strings, tuples of those, and `scalars` go by type and value; the rest by
    identity.
    """

    def __init__(self, scalars: tuple[type, ...], /) -> None: ...
    def add(self, objects: list[Any], /) -> memoryview: ...
    def values(self) -> list[Any]: ...

class ValueKind(Enum):
    """See cpu_src/graph/lines.hpp, also for the next two."""

    integer = 0
    real = 1
    text = 2
    literal = 3

class LineData(Enum):
    ignored = 0
    dict = 1
    declared = 2

class LineFormat:
    def __init__(
        self,
        comments: str,
        delimiter: str,
        nodes: ValueKind,
        data: LineData,
        declared: list[ValueKind],
        /,
    ) -> None: ...

class GraphFiller:
    """Each method adds some items. It returns None at the iterator's end, and otherwise a list with
    an item that it left out, or with nothing. See cpu_src/python/building/filler.hpp.
    """

    def __init__(
        self,
        nodes: dict[Any, Any],
        successors: dict[Any, Any],
        predecessors: dict[Any, Any] | None,
        cache: object,
        multigraph: bool,
        read_ahead: bool,
        /,
    ) -> None: ...
    def add_tuples(self, items: Iterator[Any], /) -> list[Any] | None: ...
    def add_rows(
        self, items: Iterator[Any], keyed: bool, names: tuple[Hashable, ...], /
    ) -> list[Any] | None: ...
    def add_lines(
        self, items: Iterator[Any], layout: LineFormat, names: tuple[str, ...], /
    ) -> list[Any] | None: ...

class LineFault(Enum):
    none = 0
    one_field = 1
    empty_node = 2
    quoted = 3
    value_count = 4
    spreadsheet_error = 5

class EdgeFilePart:
    #: The place of a declared attribute, the name of a dict's item, or None for whole dicts.
    attribute: int | str | None
    kind: ValueKind
    def rows(self) -> memoryview: ...
    def cells(self) -> memoryview: ...
    def texts(self, first: int, /) -> list[str]: ...

class EdgeFileReader:
    """See cpu_src/graph/edge_file.hpp."""

    lines_read: int
    part_count: int
    shapes: list[list[int]]
    def __init__(self, layout: LineFormat, /) -> None: ...
    def read(self, block: bytes, /) -> LineFault: ...
    def line_of_row(self, row: int, /) -> int: ...
    def shape_of_row(self) -> memoryview: ...
    def ends(self) -> memoryview: ...
    def node_texts(self, first: int, /) -> list[str]: ...
    def part(self, number: int, /) -> EdgeFilePart: ...

# The rows, then counts and origins if asked for. See cpu_src/graph/edge_table.hpp.
_TracedRows: TypeAlias = tuple[Adjacency, _Array, _Array]

def rows_of_edges(
    n: int, ends_u32: _Array, directed: bool, backward: bool, counts: bool, origins: bool, /
) -> _TracedRows: ...
def induced_rows(
    graph: Graph, backward: bool, nodes_u32: _Array, sort_above: int, origins: bool, /
) -> _TracedRows: ...
def node_degrees(graph: Graph, directed: bool, counts_u32: _Array, /) -> memoryview: ...
def add_reciprocals(graph: Graph, sources_u32: _Array, total: float, /) -> float: ...
def reciprocal_sums(
    graph: Graph, origins_u32: _Array, targets_u32: _Array, progress: _Progress, /
) -> memoryview[float]: ...
def path_sums(
    graph: Graph,
    sources_u32: _Array,
    measure: int,
    directed: bool,
    as_dijkstra: bool,
    targets_u8: _Array | None,
    label_order_u32: _Array | None,
    depth: int,
    threads: int,
    memory: int,
    progress: _Progress,
    /,
) -> memoryview[float]:
    """See nx_blest/engines/path_sums.py."""

def scaled_list(values_f64: _Array, indices_u32: _Array, scale: float, /) -> list[float]:
    """`values[i] * scale` for each of the indices."""

def list_edges(graph: Graph, directed: bool, /) -> tuple[memoryview, memoryview, memoryview]:
    """In the order of `G.edges`: the node indices of each edge's ends, and its number."""

def neighborhood_efficiencies(
    graph: Graph, members_u32: _Array, threads: int, progress: _Progress, /
) -> memoryview[float]: ...
def fill_distance_matrix(
    graph: Graph, order_u32: _Array, out_f64: _Array, threads: int, progress: _Progress, /
) -> None: ...
def degree_order(graph: Graph, /) -> memoryview: ...
def bfs_order(graph: Graph, /) -> memoryview: ...
def rcm_order(graph: Graph, /) -> memoryview: ...
def gorder(graph: Graph, progress: _Progress, /) -> memoryview: ...
def jaccard_order(
    graph: Graph, start_u32: _Array, window: int, threads: int, progress: _Progress, /
) -> memoryview: ...
def group_sources(graph: Graph, sources_u32: _Array, group: int, /) -> memoryview: ...
def by_vertex(labels: tuple[Hashable, ...], graph: Graph, /) -> tuple[Hashable, ...]: ...

class LabelHashes:
    def __init__(
        self, labels: tuple[Hashable, ...], graph: Graph, are_small_ints: bool, /
    ) -> None: ...

def fingerprint(nodes: list[Any], /) -> int: ...
def implying_edges(graph: Graph, /) -> memoryview | None:
    """See cpu_src/search/reduction.hpp."""

# The live search; see cpu_src/python/live. Rows are described by nx_blest/graph/views.py.

NODE_WORK: int

class WeightFoundError(NotImplementedError): ...

class _LiveJob:
    work: int
    def run(self, limit: int, /) -> bool:
        """Search on until `work` comes to the limit. Tells whether it is done."""

class _LazyJob(_LiveJob):
    limit: int  # of the work, for iteration
    given: int
    exhausted: bool  # whether iteration stopped for good, and not at the limit
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...

class LiveTraversal(_LazyJob):
    changed_layer: list[Any] | None
    def __init__(self, rows: Any, sources: _Sources, depth: int, /) -> None: ...
    def keep_all_parents(self) -> None: ...
    def refuse_attribute(self, name: Hashable, multigraph: bool, /) -> None: ...
    def give(self, items: int, /) -> None: ...
    def run_to(self, target: Hashable, as_dijkstra: bool, /) -> bool: ...
    def lengths(self) -> dict[Any, int]: ...
    def layer_sizes(self) -> list[int]: ...
    def members(self, first: int, last: int | None = None, /) -> set[Any]: ...
    def paths(self, *, inward: bool) -> dict[Any, list[Any]]: ...
    def path_to(self, target: Hashable, /) -> list[Any] | None: ...
    def paths_to(self, target: Hashable, /) -> Iterator[list[Any]] | None: ...
    def tree(self) -> tuple[dict[Any, Any], ...]: ...
    def all_parents(self) -> dict[Any, list[Any]]: ...
    def parents_of(self, node: Hashable, /) -> tuple[list[Any], int] | None: ...

class LivePath(_LiveJob):
    def __init__(
        self, successors: Any, predecessors: Any, source: Hashable, target: Hashable, /
    ) -> None: ...
    def path(self) -> list[Any] | None: ...

class LiveComponents(_LazyJob):
    found_odd_cycle: bool
    def __init__(
        self,
        rows: Any,
        more_rows: Any,
        nodes: Iterable[Any],
        count: int,
        counts_down: bool,
        first_only: bool,
        /,
    ) -> None: ...
    def stop_at_odd_cycle(self) -> None: ...
    def count(self) -> int: ...
    def first_size(self) -> int: ...

class LiveStrongComponents(_LiveJob, Iterator[set[Any]]):
    ends_early: bool
    def __init__(
        self, rows: Any, nodes: Iterable[Any], count: int, first_only: bool, /
    ) -> None: ...
    def __next__(self) -> set[Any]: ...
    def count(self) -> int: ...
    def first_size(self) -> int: ...

class LiveGenerations(Iterator[list[Any]]):
    waiting: int
    def __init__(self, successors: Any, predecessors: Any, nodes: Iterable[Any], /) -> None: ...
    def __next__(self) -> list[Any]: ...

class LiveLabeledEdges(Iterator[Any]):
    def __init__(
        self, rows: Any, sources: _Sources, missing: int, directed: bool, names: tuple[str, ...], /
    ) -> None: ...
    def __next__(self) -> Any: ...

def has_members(members: set[Any], as_it_was: tuple[Any, ...], /) -> bool:
    """Whether the set holds these very objects, in this order."""

class Watch:
    """See cpu_src/python/watch.cpp."""

    works: bool
    check_cost: int
    edges: int
    kept: dict[str, Any]
    def __init__(
        self, nodes: tuple[Any, ...], adjacencies: tuple[Any, ...], keys: bool, /
    ) -> None: ...
    def changed(self) -> bool: ...

def path_by_turns(
    successors: Any,
    predecessors: Any,
    source: Hashable,
    target: Hashable,
    weight: Hashable,
    multigraph: bool,
    as_found: bool,
    /,
) -> list[Any] | None: ...
def search_ends_within(rows: dict[Any, Any], source: object, depth: int, work: int, /) -> bool: ...
def rows_as_tuples(rows: Any, nodes: tuple[Any, ...], /) -> tuple[tuple[Any, ...], ...]: ...
def any_edge_has(
    rows: Any, nodes: Iterable[Any], name: Hashable, multigraph: bool, limit: int, /
) -> bool: ...
def copy_induced(
    members: set[Any],
    nodes: list[Any],
    tails: list[Any],
    source: tuple[Any, ...],
    copy: tuple[Any, ...],
    multigraph: bool,
    /,
) -> None: ...
def internals_enabled() -> bool: ...
def read_settings_with(internals: Callable[[], bool], threads: Callable[[], int], /) -> None: ...
def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str, /) -> None: ...
