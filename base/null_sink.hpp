#pragma once

#include "kbzip/io.hpp"

namespace kbzip {

class NullSink final : public Sink {
 public:
  void write(std::span<const std::uint8_t> /*bytes*/) override {}
};

}  // namespace kbzip
