#include "python/changes/watch.hpp"

#include "python/internals/versions.hpp"

namespace blest {
namespace {

constexpr size_t kDictsAhead = 24;  // between a prefetch and its use

}  // namespace

#if PY_VERSION_HEX >= 0x030c0000

// One watcher serves all graphs. A dict stays watched after its Watch is gone, which costs a failed
// look-up at each change.
class Watcher {
 public:
  static Watcher& instance() {
    static auto* const watcher = new Watcher;  // dicts outlive static destructors
    return *watcher;
  }

  bool add(Watch& watch, PyObject* dict, bool attribute_only) {
    if (id_ < 0 && (id_ = PyDict_AddWatcher(on_event)) < 0) {  // the process has no slot left
      PyErr_Clear();
      return false;
    }
    check(PyDict_Watch(id_, dict));
    Watch::Page& page = watch.pages_[page_of(dict)];
    (attribute_only ? page.attribute_only : page.any_key)[bit_of(dict)] = true;
    return true;
  }

  void enrol(Watch& watch) {
    try {
      for (const auto& [number, page] : watch.pages_) watches_.insert({number, {&watch, &page}});
    } catch (const std::bad_alloc&) {
      remove(watch);
      throw;
    }
  }

  void remove(Watch& watch) noexcept {
    for (const auto& [number, page] : watch.pages_) {
      auto [found, end] = watches_.equal_range(number);
      while (found != end && found->second.watch != &watch) ++found;
      if (found != end) watches_.erase(found);
    }
    watch.pages_ = {};
    expired_.erase(&watch);
  }

 private:
  struct Entry {
    Watch* watch;
    const Watch::Page* page;
  };

  static std::uintptr_t page_of(PyObject* dict) {
    return reinterpret_cast<std::uintptr_t>(dict) / Watch::kPageBytes;
  }
  static size_t bit_of(PyObject* dict) {
    return reinterpret_cast<std::uintptr_t>(dict) % Watch::kPageBytes / Watch::kDictBytes;
  }

  static int on_event(PyDict_WatchEvent, PyObject* dict, PyObject* key, PyObject*) noexcept {
    while (Watch* const watch = instance().affected_by(dict, key)) instance().expire(*watch);
    return 0;
  }

  Watch* affected_by(PyObject* dict, PyObject* key) const {
    for (auto [found, end] = watches_.equal_range(page_of(dict)); found != end; ++found) {
      const auto [watch, page] = found->second;
      if (page->any_key[bit_of(dict)]) return watch;
      if (!page->attribute_only[bit_of(dict)]) continue;
      PyObject* const name = watch->attribute_.ptr();
      if (!key || !PyUnicode_CheckExact(key) || !PyUnicode_Compare(key, name)) return watch;
    }
    return nullptr;
  }

  // No Python code may run in the middle of a change, so the dependents are freed just after. If
  // the main thread never gets to that, they go when their owners next look, or die.
  void expire(Watch& watch) noexcept {
    watch.changed_ = true;
    remove(watch);
    try {
      expired_.insert(&watch);
    } catch (const std::bad_alloc&) {
      return;
    }
    release_is_due_ = release_is_due_ || Py_AddPendingCall(release_dependents, nullptr) == 0;
  }

  // Freeing one may run Python code that frees a Watch, so each is looked for afresh.
  static int release_dependents(void*) noexcept {
    auto& expired = instance().expired_;
    instance().release_is_due_ = false;
    while (!expired.empty()) {
      auto& dependents = (*expired.begin())->dependents;
      if (dependents.empty())
        expired.erase(expired.begin());
      else
        std::exchange(*dependents.extract(dependents.begin()).value(), nb::none());
    }
    return 0;
  }

  int id_ = -1;
  std::unordered_multimap<std::uintptr_t, Entry> watches_;  // by page
  std::unordered_set<Watch*> expired_;
  bool release_is_due_ = false;
};

bool Watch::add(PyObject* dict, bool innermost) {
  return Watcher::instance().add(*this, dict, innermost && PyUnicode_CheckExact(attribute_.ptr()));
}

Watch::~Watch() { Watcher::instance().remove(*this); }
bool Watch::changed() { return changed_; }

#else

bool Watch::add(PyObject* dict, bool) {
  newest_version_ = std::max(newest_version_, internals::version_of(dict));
  dicts_.push_back(dict);
  return true;
}

Watch::~Watch() = default;

bool Watch::changed() {
  for (size_t i = 0; i < dicts_.size() && !changed_; ++i) {
    if (i + kDictsAhead < dicts_.size()) internals::prefetch_version(dicts_[i + kDictsAhead]);
    changed_ = internals::version_of(dicts_[i]) > newest_version_;
  }
  return changed_;
}

#endif

Watch::Watch(const nb::tuple& nodes, const nb::tuple& adjacencies, int depth, nb::handle attribute)
    : attribute_(nb::borrow(attribute)) {
  const bool direct = internals::enabled();
  if (!kHasDictWatchers) roots_ = nb::make_tuple(nodes, adjacencies);
  for (nb::handle dict : nodes)
    if (!PyDict_CheckExact(dict.ptr()) || !add(dict.ptr(), false)) return;
  std::vector<PyObject*> dicts, inside;
  for (nb::handle dict : adjacencies) dicts.push_back(dict.ptr());
  for (int step = 0; step <= depth; ++step, dicts = std::exchange(inside, {}))
    for (size_t i = 0; i < dicts.size(); ++i) {
      if (i + kDictsAhead < dicts.size()) {
        internals::prefetch_dict(dicts[i + kDictsAhead]);
        if (step < depth) internals::prefetch_table(dicts[i + kDictsAhead / 2], direct);
      }
      if (!PyDict_CheckExact(dicts[i]) || !add(dicts[i], step == depth)) return;
      if (step == 1) entries_ += static_cast<size_t>(PyDict_GET_SIZE(dicts[i]));
      internals::Item item;
      for (Py_ssize_t at = 0; step < depth && internals::next_item(dicts[i], at, item, direct);)
        inside.push_back(item.value);
    }
#if PY_VERSION_HEX >= 0x030c0000
  Watcher::instance().enrol(*this);
#endif
  works_ = true;
  changed_ = false;
}

int Watch::traverse(visitproc visit, void* arg) const {
  Py_VISIT(attribute_.ptr());
  Py_VISIT(roots_.ptr());
  return 0;
}

}  // namespace blest
