#pragma once

#include "container/tar/record.hpp"

namespace kbzip::tar {

/// Appends what comes before a member's bytes in a pax tar: its headers, and the map of a sparse file's holes.
void write_headers(const Record& record, Bytes& out);

}  // namespace kbzip::tar
