#pragma once

#include <string>

#include "base/descriptor.hpp"

namespace kbzip {

/// A path that system calls accept, however deep the file lies.
///
/// They refuse one of PATH_MAX bytes. For those, this holds the file's folder open and names the file through it.
class ShortPath {
 public:
  explicit ShortPath(std::string path);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const char* c_str() const { return text_.c_str(); }

 private:
  Descriptor folder_;
  std::string text_;
};

}  // namespace kbzip
