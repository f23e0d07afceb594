// The default's coder of coefficients. docs/format/jpeg-rows.md specifies it.
#pragma once

#include "base/cpu.hpp"
#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

template <Tier kTier>
Bytes encode_rows_kernel(const Picture& picture, const Strip& strip);

/// Fills a strip of zeros, or reports damage.
template <Tier kTier>
void decode_rows_kernel(const Picture& picture, View coded, Strip& strip);

}  // namespace kbzip::jpeg
