#pragma once

#include "base/bytes.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip {

/// Decodes all, and goes on with the archive's parity after damage. The options have been checked.
/// With `copies_short_input`, a few bytes that might start an archive are copied too, and are not taken for one cut
/// off.
Result decompress_repairing(Source& in, Sink& out, const Options& options, bool copies_short_input = false);

/// Decodes an archive, and copies anything else. `name` tells whether a few bytes are one that is cut off.
Result decompress_or_copy(Source& in, Sink& out, Options options, std::string_view name);

/// As `repair`, but `open` is called only if there is something to write.
Result repair_into(Source& in, const Options& options, const std::function<Sink*(bool is_damaged)>& open);

}  // namespace kbzip
