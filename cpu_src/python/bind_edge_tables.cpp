// Binds what turns a table of edges into a graph. nx_blest/_native.pyi describes it.
#include <bit>

#include "graph/edge_table.hpp"
#include "graph/numbering.hpp"
#include "python/arrays.hpp"
#include "python/gil.hpp"
#include "python/keys.hpp"

namespace blest {
namespace {

using namespace nb::literals;

// For two objects that go by value: whether they are equal and of the same types throughout.
bool same_spelling(PyObject* a, PyObject* b) {
  if (a == b) return true;
  if (Py_TYPE(a) != Py_TYPE(b)) return false;
  if (PyFloat_Check(a))  // a zero has two signs, and a NaN equals nothing
    return PyFloat_AS_DOUBLE(a) == PyFloat_AS_DOUBLE(b) &&
           std::bit_cast<u64>(PyFloat_AS_DOUBLE(a)) == std::bit_cast<u64>(PyFloat_AS_DOUBLE(b));
  if (!PyTuple_CheckExact(a)) return check(PyObject_RichCompareBool(a, b, Py_EQ));
  if (PyTuple_GET_SIZE(a) != PyTuple_GET_SIZE(b)) return false;
  for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(a); ++i)
    if (!same_spelling(PyTuple_GET_ITEM(a, i), PyTuple_GET_ITEM(b, i))) return false;
  return true;
}

// Tells plain keys apart by type and value, so 1 and 1.0 get two numbers. The same goes for the
// types in `scalars`, whose hash and equality must run no Python code. Other objects go by
// identity.
class ObjectNumbering {
 public:
  explicit ObjectNumbering(nb::tuple scalars) : known_{std::move(scalars), {}} {}

  void add(const nb::list& objects, u32* numbers) {
    PyObject* const* items = PySequence_Fast_ITEMS(objects.ptr());
    table_.add(known_, std::span(items, objects.size()), numbers);
  }

  nb::list values() const {
    nb::list list;
    for (size_t number = 0; number < known_.size(); ++number) append(list, known_.objects[number]);
    return list;
  }

 private:
  struct Known {
    nb::tuple scalars;
    std::vector<nb::object> objects;

    bool by_value(PyObject* object) const {
      if (is_plain(object)) return true;
      for (nb::handle type : scalars)
        if (type.is(nb::handle(object).type())) return true;
      return false;
    }
    size_t size() const { return objects.size(); }
    void push_back(PyObject* object) { objects.push_back(nb::borrow(object)); }
    u64 hash(PyObject* object) const {
      return by_value(object) ? static_cast<u64>(hash_of(object))
                              : reinterpret_cast<std::uintptr_t>(object);
    }
    void prefetch_at(u32 number) const {
      constexpr size_t kText = 48;  // about where a short string's text lies: often the next line
      const auto* object = reinterpret_cast<const char*>(objects[number].ptr());
      prefetch(object);
      prefetch(object + kText);
    }
    bool holds_at(u32 number, PyObject* object) const {
      PyObject* const held = objects[number].ptr();
      return held == object || (by_value(object) && same_spelling(held, object));
    }
  };

  Numbering table_;
  Known known_;
};

template <class T>
nb::object view_or_none(Buffer<T>&& buffer) {
  return buffer ? nb::cast(view_of(std::move(buffer))) : nb::none();
}

nb::dict to_python(TracedRows&& rows) {
  nb::dict parts;
  parts["adjacency"] = nb::cast(std::move(rows.adjacency), nb::rv_policy::move);
  parts["counts"] = view_or_none(std::move(rows.counts));
  parts["origins"] = view_or_none(std::move(rows.origins));
  parts["last_edges"] = view_or_none(std::move(rows.last_edges));
  return parts;
}

void bind_numberings(nb::module_& module) {
  nb::class_<IntegerNumbering>(module, "IntegerNumbering")
      .def(nb::init<i64, size_t>(), nb::kw_only(), "low"_a, "width"_a)
      .def("add",
           [](IntegerNumbering& numbering, Array<const i64> values) {
             Buffer<u32> numbers(values.size());
             numbering.add(Input(values), numbers.data());
             return view_of(std::move(numbers));
           })
      .def("values", [](const IntegerNumbering& numbering) {
        Buffer<i64> values(numbering.values().size());
        std::ranges::copy(numbering.values(), values.begin());
        return view_of(std::move(values));
      });

  nb::class_<TextNumbering>(module, "TextNumbering")
      .def(nb::init<>())
      .def("add",
           [](TextNumbering& numbering, Array<const i64> offsets, Array<const u8> text) {
             Buffer<u32> numbers(std::max<size_t>(offsets.size(), 1) - 1);
             const auto* bytes = reinterpret_cast<const char*>(text.data());
             numbering.add(Input(offsets), {bytes, text.size()}, numbers.data());
             return view_of(std::move(numbers));
           })
      .def("__len__", &TextNumbering::size)
      .def("__getitem__", [](const TextNumbering& numbering, const nb::slice& part) {
        const auto [start, stop, step, length] = part.compute(numbering.size());
        nb::list strings;
        for (size_t i = 0; i < length; ++i) {
          const std::string_view text = numbering[start + static_cast<i64>(i) * step];
          append(strings, own(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), nullptr)));
        }
        return strings;
      });

  nb::class_<ObjectNumbering>(module, "ObjectNumbering")
      .def(nb::init<nb::tuple>())
      .def("add",
           [](ObjectNumbering& numbering, const nb::list& objects) {
             Buffer<u32> numbers(objects.size());
             numbering.add(objects, numbers.data());
             return view_of(std::move(numbers));
           })
      .def("values", &ObjectNumbering::values);
}

}  // namespace

void bind_prepared(nb::module_& module);

void bind_edge_tables(nb::module_& module) {
  bind_prepared(module);
  bind_numberings(module);
  module.def(
      "rows_of_edges",
      [](u32 n, Array<const u32> ends, bool directed, bool backward, bool counts, bool origins,
         bool last_edges) {
        const Direction one_way = backward ? Direction::backward : Direction::forward;
        const Trace trace = origins      ? Trace::origins
                            : counts     ? Trace::counts
                            : last_edges ? Trace::last_edges
                                         : Trace::nothing;
        return to_python(unlocked_if(ends.size() + n, [&] {
          return rows_of_edges(n, Input(ends), directed ? one_way : Direction::both, trace);
        }));
      },
      "n"_a, "ends"_a, nb::kw_only(), "directed"_a, "backward"_a, "counts"_a, "origins"_a,
      "last_edges"_a = false);
  module.def(
      "induced_rows",
      [](const Graph& graph, Array<const u32> nodes, bool backward, u64 sort_above, bool origins) {
        return to_python(unlocked(
            [&] { return induced_rows(graph, backward, Input(nodes), sort_above, origins); }));
      },
      "graph"_a, "nodes"_a, nb::kw_only(), "backward"_a, "sort_above"_a, "origins"_a);
  module.def(
      "node_degrees",
      [](const Graph& graph, Array<const u32> counts, bool directed) {
        return view_of(unlocked_if(graph.out().edges(),
                                   [&] { return node_degrees(graph, directed, Input(counts)); }));
      },
      "graph"_a, "counts"_a, nb::kw_only(), "directed"_a);
}

}  // namespace blest
