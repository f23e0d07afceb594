#pragma once

#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

enum class Model : u8 {
  kQuick,  ///< Only for decoding what release 1.2 wrote.
  kStrong,
  kByRows,
};

Bytes encode_coefficients(const Picture& picture, const Strip& strip, Model model);

/// Fills a strip of zeros, or reports damage.
void decode_coefficients(const Picture& picture, View coded, Model model, Strip& strip);

}  // namespace kbzip::jpeg
