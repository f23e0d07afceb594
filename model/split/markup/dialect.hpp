#pragma once

#include "base/bytes.hpp"

namespace kbzip::markup {

enum class Dialect : u8 { kNone, kXml, kJson, kJsonLines };

/// Judged by how dense the markup is in a few KiB.
Dialect dialect_of(View text);

}  // namespace kbzip::markup
