// A bitwise context mixer: the smallest files, at a twentieth of block sorting's speed. docs/format/cm.md specifies it,
// and any change to what it computes is a change of format.
#pragma once

#include "base/cpu.hpp"
#include "base/stream_type.hpp"

namespace kbzip::cm {

Bytes encode(View block, const StreamType& type, Tier tier = active_tier());
void decode(View packed, MutableView block, Tier tier = active_tier());

/// In either direction.
size_t memory_for(size_t block_size);

}  // namespace kbzip::cm
