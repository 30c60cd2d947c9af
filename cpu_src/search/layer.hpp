// The vertices at one distance from the sources. A layer points into its search's memory.
#pragma once

#include "steps/steps.hpp"

namespace blest {

struct Layer {
  enum class Form {
    list,     // of vertices: the sources, or what a scan found
    entries,  // one for each slice set with a member: a sparse layer of the kernel's
    bitmap,   // of all vertices: a dense one
  };

  Form form;
  u32 vertices;
  u64 edges;  // that leave it, estimated
  const void* data;
  size_t length;  // of the one of these three that `form` names

  static Layer of(std::span<const u32> list, u64 edges = 0) {
    return {Form::list, static_cast<u32>(list.size()), edges, list.data(), list.size()};
  }
  std::span<const u32> list() const { return {static_cast<const u32*>(data), length}; }
  std::span<const Entry> entries() const { return {static_cast<const Entry*>(data), length}; }
  std::span<const u64> bitmap() const { return {static_cast<const u64*>(data), length}; }

  // Calls visit(slice set, a bit for each of its members). In a list, a set may come again.
  template <class Visit>
  void for_each_set(Visit visit) const {
    if (form == Form::list) {
      for (u32 v : list()) visit(v / 8, 1u << v % 8);
    } else if (form == Form::entries) {
      for (const Entry& entry : entries()) visit(entry.set, entry.alpha);
    } else {
      for (size_t w = 0; u64 word : bitmap()) {
        while (word) {
          const int shift = std::countr_zero(word) & ~7;
          visit(static_cast<u32>(w * 8 + shift / 8), static_cast<u32>(word >> shift & 0xff));
          word &= ~(u64{0xff} << shift);
        }
        ++w;
      }
    }
  }

  template <class Visit>
  void for_each_vertex(Visit visit) const {
    const auto bits = [&](size_t base, u64 word) {
      for (; word; word &= word - 1) visit(static_cast<u32>(base + std::countr_zero(word)));
    };
    if (form != Form::bitmap)
      return for_each_set([&](u32 set, u32 alpha) { bits(size_t{set} * 8, alpha); });
    for (size_t w = 0; u64 word : bitmap()) bits(64 * w++, word);
  }
};

}  // namespace blest
