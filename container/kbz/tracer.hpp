// Finds what a part of a window is made from.
//
// A byte lies in a member header, in a unit of some megablock, or in a repeat, which is followed to its source. That
// always lies earlier, so following ends.
#pragma once

#include "container/kbz/window_decoder.hpp"
#include "container/seeker.hpp"

namespace kbzip {

/// In each copy that it gets, `from` counts from the start of the header, the unit or the repeat.
class Tracer {
 public:
  virtual ~Tracer() = default;

  /// `wanted.from` counts in the window. Gives up, and returns false, where decoding all of it would be quicker.
  bool trace(const MemberHeaders& headers, Lookup::Copy wanted);

 protected:
  /// Not asked for while all bytes lie in member headers.
  virtual const WindowDecoder& decoder() = 0;
  virtual void on_header(const MemberHeader& /*header*/, Lookup::Copy /*copy*/) {}
  virtual void on_unit(size_t number, Lookup::Copy copy) = 0;
  /// Only its first period is traced further.
  virtual void on_repeat(const Repeat& repeat, Lookup::Copy copy) = 0;
  /// Here `from` is an address in the window's history, and `position` is where those bytes lie in the window.
  virtual void on_far(Lookup::Copy copy, size_t position) = 0;

 private:
  // Each of these deals with the start of `part`, and returns that start's length.
  size_t trace_start(const MemberHeaders& headers, Lookup::Copy part);
  size_t follow(const Repeat& repeat, Lookup::Copy part);
  size_t find_in_unit(Lookup::Copy part);

  std::vector<Lookup::Copy> pending_;
};

}  // namespace kbzip
