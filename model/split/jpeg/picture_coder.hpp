#pragma once

#include "base/executor.hpp"
#include "model/split/jpeg/coefficient_coder.hpp"

namespace kbzip::jpeg {

/// The most blocks in a strip of more than one row. It bounds a thread's memory.
inline constexpr size_t kBlocksInStrip = 65536;

/// What coding it takes beside its bytes and the result.
size_t encoding_memory(const Picture& picture);

/// How often its scans come to a block, which is what the time goes with.
u64 block_visits(const Picture& picture);

struct CodedPicture {
  size_t size = 0;  ///< How much of the file it stands for.
  Bytes headers;    ///< That part without its scans' data.
  Bytes outline;    ///< Its strips' sizes, and what their scans need.
  Bytes coefficients;
};

/// As much of the file's start as has been made again and compared. Nothing if that is not most of what was read.
std::optional<CodedPicture> encode_picture(View file, Model model, Executor& executor);

/// Fills `out`, or reports damage.
void decode_picture(View headers, View outline, View coefficients, MutableView out, Executor& executor);

}  // namespace kbzip::jpeg
