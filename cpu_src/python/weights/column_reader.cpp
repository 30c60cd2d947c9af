#include "python/weights/column_reader.hpp"

#include <string_view>

#include "python/live/search.hpp"
#include "python/weights/costs.hpp"

namespace blest {
namespace {

// No sum of distances over all pairs overflows below this.
constexpr double kLongestFloatPath = 1e280;

// A column may hold NumPy's ints of one type.
class NumPyInts {
 public:
  // The value, if it is of that type.
  std::optional<Number> read(const AnyNumber& number) {
    const nb::object value = number.object();
    if (!type_) {
      const std::string_view name = Py_TYPE(value.ptr())->tp_name;
      if (!name.starts_with("numpy.int") && !name.starts_with("numpy.uint")) return {};
      type_ = nb::borrow(value.type());
      sum_type = nb::borrow((nb::int_(0) + value).type());
      const nb::object range = nb::module_::import_("numpy").attr("iinfo")(sum_type);
      most = std::min(most, nb::cast<double>(range.attr("max")));
      is_unsigned = name.starts_with("numpy.uint");
    }
    if (!value.type().is(type_)) return {};
    return Number{nb::cast<double>(nb::float_(value)), kNumPy};
  }
  bool are_int64() const { return type_ && most == kExactInts && !is_unsigned; }

  nb::object sum_type;
  double most = kExactInts;
  bool is_unsigned = false;

 private:
  nb::object type_;
};

// Whether each path's length is what Python's own sum would be, if ints are exact below `most_int`.
bool sums_are_exact(const Column& column, double most_int) {
  return column.longest_path < (column.has_ints ? most_int : kLongestFloatPath);
}

}  // namespace

std::unique_ptr<AttributeColumn> read_column(nb::handle edges, const nb::tuple& nodes,
                                             std::shared_ptr<Graph> graph, bool backward) {
  if (nodes.size() != graph->n()) throw std::invalid_argument("one label for each node");
  const Adjacency& rows = graph->out(backward);
  if (rows.edges() >= UINT32_MAX) return nullptr;  // a queue counts its pushes in 32 bits
  const EdgeCosts costs(edges);
  Buffer<double> values(rows.edges());
  Buffer<NumberKind> kinds(rows.edges());
  NumPyInts numpy_ints;
  const auto number_of = [&](const AnyNumber& cost) -> std::optional<Number> {
    if (cost.is_none()) return Number{std::numeric_limits<double>::quiet_NaN()};
    if (!cost.is_plain() || (cost.plain().kind == kNumPy && !numpy_ints.are_int64()))
      return numpy_ints.read(cost);
    if (!(cost.plain().value > -kLongestFloatPath)) return {};  // or it is NaN
    return cost.plain();
  };

  GilSharing gil;
  u64 work = 0;
  for (u32 first = 0; first < graph->n(); first += kRowsAtOnce) {
    const std::span batch(PySequence_Fast_ITEMS(nodes.ptr()) + first,
                          std::min(kRowsAtOnce, graph->n() - first));
    Py_hash_t hashes[kRowsAtOnce];
    for (size_t i = 0; i < batch.size(); ++i) hashes[i] = hash_of(batch[i]);
    if (costs.gains_by_prefetching()) costs.prefetch(batch, hashes, nullptr);
    for (size_t i = 0; i < batch.size(); ++i) {
      const u32 vertex = graph->vertex_of()[first + i];
      u64 entry = rows.offsets[vertex];
      bool fits = true;
      work += kNodeWork + costs.for_each_edge(
                              batch[i], hashes[i], nullptr, [&](Neighbor&, const AnyNumber& cost) {
                                const std::optional<Number> number = number_of(cost);
                                if (!(fits = number && entry < rows.offsets[vertex + 1]))
                                  return false;
                                values[entry] = number->value;
                                kinds[entry++] = number->kind;
                                return true;
                              });
      if (!fits || entry != rows.offsets[vertex + 1]) return nullptr;
    }
    gil.share_at(work);
  }

  auto column =
      std::make_unique<AttributeColumn>(graph, backward, std::move(values), std::move(kinds));
  if (!sums_are_exact(*column, numpy_ints.most) || (numpy_ints.is_unsigned && column->least < 0))
    return nullptr;
  column->numpy_int = numpy_ints.sum_type;
  return column;
}

std::unique_ptr<AttributeColumn> column_of_ones(std::shared_ptr<Graph> graph, bool backward) {
  Buffer<double> values(graph->out().edges());
  std::ranges::fill(values, 1.0);
  return std::make_unique<AttributeColumn>(graph, backward, std::move(values),
                                           Buffer<NumberKind>(graph->out().edges()));
}

std::unique_ptr<AttributeColumn> column_of_table(std::shared_ptr<Graph> graph,
                                                 const WeightTable& table) {
  constexpr u64 kAhead = 24;  // edges: about a fetch from memory
  const Adjacency& out = graph->out();
  const size_t size = table.values.size();
  if ((table.kinds.size() != 1 && table.kinds.size() != size) ||
      (!table.counts.empty() && table.counts.size() != out.edges()) ||
      std::ranges::any_of(table.kinds, [](NumberKind kind) { return kind > (kNumPy | kFloat); }))
    throw std::invalid_argument("the table does not fit the graph");
  if (out.edges() >= UINT32_MAX ||
      !std::ranges::all_of(table.values, [](double value) { return value > -kLongestFloatPath; }))
    return nullptr;
  const auto number_of = [&](u64 edge) -> Number {
    const u64 row = size == 1 ? 0 : edge < table.rows.size() ? table.rows[edge] : edge;
    if (row >= size) throw std::invalid_argument("an edge's row is out of range");
    if (edge + kAhead < table.rows.size())
      prefetch(&table.values[std::min<u64>(table.rows[edge + kAhead], size - 1)]);
    return {table.values[row], table.kinds[table.kinds.size() == 1 ? 0 : row]};
  };

  Buffer<double> values(out.edges());
  Buffer<NumberKind> kinds(out.edges());
  unlocked_if(out.edges(), [&] {
    CheckpointPacer pacer;
    u64 edge = 0, entries = 0;
    for (u32 vertex : graph->vertex_of()) {
      for (u64 entry = out.offsets[vertex]; entry < out.offsets[vertex + 1]; ++entry) {
        const u64 end = edge + (table.counts.empty() || size == 1 ? 1 : table.counts[entries++]);
        Number least = number_of(edge);
        while (++edge < end) least = std::min(least, number_of(edge));
        values[entry] = least.value;
        kinds[entry] = least.kind;
      }
      pacer.spend(out.degree(vertex) + 1);
    }
  });
  auto column =
      std::make_unique<AttributeColumn>(graph, false, std::move(values), std::move(kinds));
  return sums_are_exact(*column, kExactInts) ? std::move(column) : nullptr;
}

std::unique_ptr<AttributeColumn> backward_column(const AttributeColumn& forward,
                                                 std::span<const u32> places) {
  const Adjacency &out = forward.graph->out(), &in = forward.graph->in();
  if (forward.backward || places.size() != in.edges())
    throw std::invalid_argument("one place for each entry of a forward column");
  Buffer<double> values(in.edges());
  Buffer<NumberKind> kinds(in.edges());
  unlocked_if(in.edges(), [&] {
    for (u64 entry = 0; entry < in.edges(); ++entry) {
      const u32 tail = in.targets[entry];
      if (places[entry] >= out.degree(tail)) throw std::invalid_argument("a place is out of range");
      const Number number = forward[out.offsets[tail] + places[entry]];
      values[entry] = number.value;
      kinds[entry] = number.kind;
    }
  });
  auto column =
      std::make_unique<AttributeColumn>(forward.graph, true, std::move(values), std::move(kinds));
  column->numpy_int = forward.numpy_int;
  return column;
}

}  // namespace blest
