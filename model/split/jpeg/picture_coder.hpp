#pragma once

#include "base/executor.hpp"
#include "model/split/jpeg/outline.hpp"

namespace kbzip::jpeg {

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

struct StoredPicture {
  View headers;
  View coefficients;
  View outline;
};

/// Fills `out`, or reports damage.
void decode_picture(const StoredPicture& stored, Rules rules, MutableView out, Executor& executor);

}  // namespace kbzip::jpeg
