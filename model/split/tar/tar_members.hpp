#pragma once

#include "model/split/detector.hpp"

namespace kbzip::tar {

/// Every header stands for itself, so this works in a window that starts anywhere, and in a tar inside a tar.
/// The scan's hits are those of "ustar".
Contents find_members(const Scan& scan);

}  // namespace kbzip::tar
