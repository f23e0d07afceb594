// The ARM64 branch filter of the .xz format. liblzma has it only from 5.4 on, and what we write must not depend on
// that.
#pragma once

#include "base/bytes.hpp"

namespace kbzip {

enum class Targets { kAbsolute, kRelative };

/// Makes the targets of BL and ADRP absolute, or relative again. The code starts at address 0.
void filter_arm64(MutableView code, Targets wanted);

}  // namespace kbzip
