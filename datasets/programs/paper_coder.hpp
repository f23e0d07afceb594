// The clustering paper's compressor: one BWT of any size, move-to-front, run lengths, order-0 arithmetic coding.
#pragma once

#include "common.hpp"

namespace kbzip::study {

enum class SwapAt { kNowhere, kInput, kCoder };

/// The arithmetic coder's output is counted from its adaptive model, which a real coder matches within a few bytes.
size_t paper_coded_size(View data, SwapAt swap = SwapAt::kNowhere);

}  // namespace kbzip::study
