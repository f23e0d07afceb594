#pragma once

#include "base/bytes.hpp"
#include "base/executor.hpp"

namespace kbzip {

/// How much more a model should care for size than for time. The strongest goes with a codec that mixes contexts.
enum class Strength : u8 { kQuick, kStrong, kStrongest };

/// What a split may know of the run that it works for.
struct Environment {
  Executor* executor = &in_turn();
  /// About what a stream would be coded to.
  size_t (*price)(View stream) = [](View stream) { return stream.size(); };
  size_t block_size = 900'000;    ///< How far the codec sees.
  bool models_residuals = false;  ///< Whether a codec for Kind::kResiduals is at hand.
  Strength strength = Strength::kQuick;
  bool is_in_container = false;  ///< Whether the bytes are what a zip, a PDF or the like held.
};

}  // namespace kbzip
