#pragma once

#include "model/split/split.hpp"

namespace kbzip::records {

/// Decodes the columns side by side, and then writes the records.
void undo(View parameters, Streams streams, ByteWriter& out, Executor& executor);

u64 undo_memory(View parameters, size_t size);

}  // namespace kbzip::records
