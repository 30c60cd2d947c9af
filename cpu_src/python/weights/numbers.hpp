// Python's numbers. The four common types are doubles that remember their type; any other value,
// and any sum that a double would not hold exactly, is left to Python's own operators.
#pragma once

#include <cmath>

#include "python/internals/objects.hpp"
#include "weights/column.hpp"

namespace blest {

// NumPy's int is `numpy_int` if that is given, and otherwise int64.
nb::object number_object(Number number, bool direct, nb::handle numpy_int = {});

class AnyNumber {
 public:
  AnyNumber() = default;
  AnyNumber(double value, NumberKind kind) : plain_{value, kind} {}

  static AnyNumber of(nb::handle object) {
    if (PyFloat_CheckExact(object.ptr())) return {PyFloat_AS_DOUBLE(object.ptr()), kFloat};
    return of_other(object);
  }

  bool is_plain() const { return !object_; }
  bool is_none() const { return object_.is(Py_None); }
  bool is_same(const AnyNumber& b) const {
    return object_.is(b.object_) && plain_.kind == b.plain_.kind &&
           std::bit_cast<u64>(plain_.value) == std::bit_cast<u64>(b.plain_.value);
  }
  Number plain() const { return plain_; }
  nb::object object(bool direct = false) const {
    return object_ ? object_ : number_object(plain_, direct);
  }

  AnyNumber operator+(const AnyNumber& b) const {
    const Number sum = plain_ + b.plain_;
    if (!object_ && !b.object_ && std::abs(sum.value) < kExactInts) [[likely]]
      return {sum.value, sum.kind};
    return add_in_python(b);
  }
  bool operator<(const AnyNumber& b) const {
    return object_ || b.object_ ? holds(Py_LT, b) : plain_ < b.plain_;
  }
  bool operator>(const AnyNumber& b) const {
    return object_ || b.object_ ? holds(Py_GT, b) : plain_ > b.plain_;
  }
  bool operator<=(const AnyNumber& b) const {
    return object_ || b.object_ ? holds(Py_LE, b) : plain_ <= b.plain_;
  }
  bool operator==(const AnyNumber& b) const {
    return object_ || b.object_ ? holds(Py_EQ, b) : plain_ == b.plain_;
  }

 private:
  static AnyNumber of_other(nb::handle object);
  AnyNumber add_in_python(const AnyNumber& b) const;
  bool holds(int operation, const AnyNumber& b) const;

  Number plain_;
  nb::object object_;
};

}  // namespace blest
