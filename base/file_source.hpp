#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

/// A regular file, read at a position of its own, so that a forked process does not move it.
class FileSource final : public Source {
 public:
  explicit FileSource(Descriptor file);
  explicit FileSource(const std::string& path);

  size_t read(MutableView buffer) override;
  [[nodiscard]] std::optional<u64> size() const override { return size_; }
  void seek(u64 offset) override { position_ = offset; }

 private:
  Descriptor file_;
  u64 size_ = 0;
  u64 position_ = 0;
};

}  // namespace kbzip
