// Tells whether any of a graph's dicts has changed, by whatever means.
//
// From Python 3.12, a dict watcher reports each change as it happens. One watcher serves all
// graphs, so it has to find the Watch that a dict belongs to. On 3.11, the versions of all the
// dicts are read again at each question.
#include <unordered_map>
#include <vector>

#include "python/internals/versions.hpp"
#include "python/keys.hpp"
#include "python/slots.hpp"

namespace blest {
namespace {

constexpr size_t kAhead = 16;

class Watch {
 public:
  // Watches `nodes`, each dict in `adjacencies` with its rows, and with `keys` their values too.
  Watch(const nb::tuple& nodes, const nb::tuple& adjacencies, bool keys)
      : roots_(nb::make_tuple(nodes, adjacencies)) {
    const bool direct = internals::enabled();
    for (nb::handle dict : nodes) dicts_.push_back(dict.ptr());
    for (nb::handle dict : adjacencies) dicts_.push_back(dict.ptr());
    size_t first = nodes.size();
    first_row_ = end_of_rows_ = dicts_.size();
    for (int depth = 0; depth < 1 + keys; ++depth) {
      for (const size_t end = dicts_.size(); first < end; ++first) {
        if (!PyDict_CheckExact(dicts_[first])) return;
        internals::Item item;
        for (Py_ssize_t at = 0; internals::next_item(dicts_[first], at, item, direct);)
          dicts_.push_back(item.value);
      }
      if (!depth) end_of_rows_ = dicts_.size();
    }
    works_ = begin();
    changed_ = !works_;
  }
  Watch(const Watch&) = delete;
  ~Watch();

  // False if a row is no plain dict, or the process has no watcher to spare.
  bool works() const { return works_; }
  bool changed();
  // The work of `changed`, in dicts.
  size_t check_cost() const { return PY_VERSION_HEX < 0x030c0000 ? dicts_.size() : 0; }
  size_t edges() const { return edges_; }

  int traverse(visitproc visit, void* arg) const {
    Py_VISIT(roots_.ptr());
    Py_VISIT(kept.ptr());
    return 0;
  }

  // What holds only while nothing has changed. It is emptied soon after a change is noticed.
  nb::dict kept;

 private:
  friend class Watcher;

  bool begin();

  // Calls visit(dict) for each until that returns false. False also at one that is no plain dict.
  template <class Visit>
  bool take_stock(Visit visit) {
    for (size_t i = 0; i < dicts_.size(); ++i) {
      if (i + kAhead < dicts_.size()) internals::prefetch_dict(dicts_[i + kAhead]);
      if (!PyDict_CheckExact(dicts_[i]) || !visit(dicts_[i])) return false;
      if (i >= first_row_ && i < end_of_rows_)
        edges_ += static_cast<size_t>(PyDict_GET_SIZE(dicts_[i]));
    }
    return true;
  }

  nb::object roots_;
  // Each dict comes after the one that holds it, so it is alive if all before it are unchanged.
  std::vector<PyObject*> dicts_;
  size_t first_row_, end_of_rows_, edges_ = 0;
  u64 mark_ = 0;  // its number with the watcher or, on 3.11, the newest version that it saw
  bool works_ = false, changed_ = true;
};

#if PY_VERSION_HEX >= 0x030c0000

// The GIL guards it. Most graphs never change, so a Watch's dicts are indexed only once some other
// watched dict has. Dicts stay watched after their Watch is gone, which costs a call at a change.
class Watcher {
 public:
  static Watcher& instance() {
    static auto* const watcher = new Watcher;  // dicts outlive static destructors
    return *watcher;
  }

  bool add(Watch& watch) {
    if (id_ < 0 && (id_ = PyDict_AddWatcher(on_event)) < 0) {  // the process has no slot left
      PyErr_Clear();
      return false;
    }
    if (!watch.take_stock([&](PyObject* dict) { return !check(PyDict_Watch(id_, dict)); }))
      return false;
    unindexed_.emplace(watch.mark_ = ++last_number_, &watch);
    return true;
  }

  void remove(Watch& watch) noexcept {
    unindexed_.erase(watch.mark_);
    if (indexed_.erase(watch.mark_) && indexed_.empty()) {
      slots_ = {};
      used_ = 0;
    }
  }

 private:
  struct Slot {
    PyObject* dict;
    u64 watch;
  };

  // A dict that is freed was first taken out of the one that held it.
  static int on_event(PyDict_WatchEvent event, PyObject* dict, PyObject*, PyObject*) noexcept {
    if (event == PyDict_EVENT_DEALLOCATED) return 0;
    Watcher& watcher = instance();
    try {
      watcher.notice(dict);
    } catch (const std::bad_alloc&) {
      for (auto* watches : {&watcher.unindexed_, &watcher.indexed_})
        while (!watches->empty()) watcher.expire(*watches->begin()->second);
    }
    return 0;
  }

  void notice(PyObject* dict) {
    while (!unindexed_.empty()) {
      Watch& watch = *unindexed_.begin()->second;
      if (std::ranges::find(watch.dicts_, dict) != watch.dicts_.end())
        expire(watch);
      else
        index(watch);
    }
    for (size_t i = slots_ ? home(dict) : 0; slots_ && slots_[i].dict; i = after(i))
      if (const auto found =
              slots_[i].dict == dict ? indexed_.find(slots_[i].watch) : indexed_.end();
          found != indexed_.end())
        expire(*found->second);
  }

  size_t home(PyObject* dict) const {
    return (spread(reinterpret_cast<Py_hash_t>(dict)) >> 20) & (slots_.size() - 1);
  }
  size_t after(size_t slot) const { return (slot + 1) & (slots_.size() - 1); }

  // The slots of expired watches stay until the table is full, and it is then built afresh.
  void index(Watch& watch) {
    indexed_.insert(unindexed_.extract(watch.mark_));
    if (3 * (used_ + watch.dicts_.size()) <= 2 * slots_.size()) return add_slots(watch);
    size_t total = 0;
    for (const auto& [number, each] : indexed_) total += each->dicts_.size();
    slots_ = Buffer<Slot>(std::bit_ceil(2 * total + 2));
    used_ = 0;
    for (const auto& [number, each] : indexed_) add_slots(*each);
  }

  void add_slots(const Watch& watch) {
    for (PyObject* dict : watch.dicts_) {
      size_t i = home(dict);
      while (slots_[i].dict) i = after(i);
      slots_[i] = {dict, watch.mark_};
    }
    used_ += watch.dicts_.size();
  }

  // No Python code may run in the middle of a change, so what the watch kept is freed just after.
  void expire(Watch& watch) noexcept {
    watch.changed_ = true;
    remove(watch);
    watch.dicts_ = std::vector<PyObject*>();
    if (!watch.kept.size()) return;
    try {
      expired_.push_back(watch.kept);
    } catch (const std::bad_alloc&) {
      return;  // it is freed at the graph's next search
    }
    release_is_due_ = release_is_due_ || Py_AddPendingCall(release_expired, nullptr) == 0;
  }

  static int release_expired(void*) noexcept {
    instance().release_is_due_ = false;
    for (const nb::object& kept : std::exchange(instance().expired_, {})) PyDict_Clear(kept.ptr());
    return 0;
  }

  int id_ = -1;
  u64 last_number_ = 0;
  std::unordered_map<u64, Watch*> unindexed_, indexed_;
  Buffer<Slot> slots_;
  size_t used_ = 0;
  std::vector<nb::object> expired_;
  bool release_is_due_ = false;
};

bool Watch::begin() { return Watcher::instance().add(*this); }
Watch::~Watch() { Watcher::instance().remove(*this); }
bool Watch::changed() { return changed_; }

#else

bool Watch::begin() {
  return take_stock([&](PyObject* dict) {
    mark_ = std::max(mark_, internals::version_of(dict));
    return true;
  });
}

Watch::~Watch() = default;

bool Watch::changed() {
  for (size_t i = 0; i < dicts_.size() && !changed_; ++i) {
    if (i + 2 * kAhead < dicts_.size()) internals::prefetch_version(dicts_[i + 2 * kAhead]);
    changed_ = internals::version_of(dicts_[i]) > mark_;
  }
  return changed_;
}

#endif

}  // namespace

void bind_watch(nb::module_& module) {
  module.def("has_members", [](const nb::set& set, const nb::tuple& members) {
    return internals::has_members(set.ptr(), {PySequence_Fast_ITEMS(members.ptr()), members.size()},
                                  internals::enabled());
  });
  nb::class_<Watch>(module, "Watch", nb::type_slots(container_slots<Watch>))
      .def(nb::init<const nb::tuple&, const nb::tuple&, bool>())
      .def("changed", &Watch::changed)
      .def_prop_ro("check_cost", &Watch::check_cost)
      .def_prop_ro("works", &Watch::works)
      .def_prop_ro("edges", &Watch::edges)
      .def_ro("kept", &Watch::kept);
}

}  // namespace blest
