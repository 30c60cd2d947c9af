// The transitive closure of an acyclic graph, with its edges in NetworkX's order.
//
// Taken from the last node to the first, a node's children have all their descendants already, so
// two steps lead to all of its own. The steps are made on numbers. Only the new heads go through a
// set, whose order they take, and each row is then written once, at its final size.
#pragma once

#include "python/internals/tables.hpp"
#include "python/live/search.hpp"

namespace blest {

// A copy of the dict, with items whose keys it lacks.
inline nb::object dict_with_more(const nb::dict& old, std::span<const internals::Item> more,
                                 bool direct) {
  if (!direct || !internals::DictTable::suits(old.size() + more.size())) {
    nb::object copy = own(guarded([&] { return PyDict_Copy(old.ptr()); }));
    for (const internals::Item& item : more) put(copy, item.key, item.value);
    return copy;
  }
  std::vector<internals::Item> items;
  items.reserve(old.size() + more.size());
  for (const auto [key, value] : old) items.push_back({hash_of(key.ptr()), key.ptr(), value.ptr()});
  items.insert(items.end(), more.begin(), more.end());
  std::vector<Py_hash_t> hashes(items.size());
  std::ranges::transform(items, hashes.begin(), &internals::Item::hash);
  internals::DictTable table(items.size());
  table.clear_index();
  table.index(0, hashes, 0);
  for (size_t i = 0; i < items.size(); ++i)
    table.set_item(i, {hashes[i], Py_NewRef(items[i].key), Py_NewRef(items[i].value)});
  return table.release(true);
}

// The dicts are those of a new graph of a stock class, which nothing else refers to. `nodes` are
// nodes of it, in the order in which they get their edges.
inline void close_acyclic(const nb::dict& successors, const nb::dict& predecessors,
                          nb::handle nodes, bool multigraph) {
  struct Head {
    u32 id;
    PyObject* name;  // held by a row, as is an edge's data
  };
  using NewEdges = std::vector<internals::Item>;  // the other end, and the data
  const bool direct = internals::enabled();
  SeenNodes seen(direct);
  GilSharing gil;
  u64 work = 0;
  const auto id_of = [&](nb::handle node) {
    const u32 id = seen.rank_of(node);
    if (id == SeenNodes::kUnseen) get_item(nb::dict(), node.ptr());  // raises its KeyError
    return id;
  };
  const auto extend_row = [&](const nb::dict& rows, u32 id, const NewEdges& edges) {
    if (edges.empty()) return;
    const auto old = nb::cast<nb::dict>(get_item(rows, seen.keys()[id]));
    put(rows, seen.keys()[id], dict_with_more(old, edges, direct));
    gil.share_at(work += edges.size());
  };

  for (const auto [label, row] : successors) {
    Neighbor node = Neighbor::of(label);
    seen.add(node, seen.find(node));
  }
  std::vector<std::vector<Head>> heads;
  for (const auto [label, row] : successors) {
    heads.emplace_back();
    for (const auto [head, data] : nb::cast<nb::dict>(row))
      heads.back().push_back({id_of(head), head.ptr()});
    gil.share_at(work += kNodeWork + heads.back().size());
  }

  std::vector<NewEdges> incoming(seen.size());
  std::vector<nb::object> tails;
  std::vector<size_t> reached_from(seen.size());  // a place in `tails`, plus one
  const nb::object all = iterator_of(nodes);
  while (const nb::object tail = next_of(all)) {
    tails.push_back(tail);
    const u32 id = id_of(tail);
    const auto is_new = [&](u32 node) {
      return std::exchange(reached_from[node], tails.size()) != tails.size();
    };
    is_new(id);
    for (const Head& child : heads[id]) is_new(child.id);
    const nb::set further;
    for (const Head& child : heads[id]) {
      for (const Head& head : heads[child.id])
        if (is_new(head.id)) add_to_set(further, head.name);
      gil.share_at(work += 1 + heads[child.id].size());
    }
    NewEdges outgoing;
    std::vector<nb::object> new_data;
    const size_t count = further.size();
    outgoing.reserve(count), new_data.reserve(count), heads[id].reserve(heads[id].size() + count);
    for (const nb::object each = iterator_of(further); const nb::object head = next_of(each);) {
      const nb::handle data = new_data.emplace_back(own(PyDict_New()));
      if (multigraph) put(data, nb::int_(0), own(PyDict_New()));
      const u32 head_id = id_of(head);
      heads[id].push_back({head_id, head.ptr()});
      outgoing.push_back({seen.hashes()[head_id], head.ptr(), data.ptr()});
      incoming[head_id].push_back({seen.hashes()[id], tail.ptr(), data.ptr()});
    }
    extend_row(successors, id, outgoing);
  }
  heads = {};
  for (u32 id = 0; id < seen.size(); ++id)
    extend_row(predecessors, id, std::exchange(incoming[id], {}));
}

}  // namespace blest
