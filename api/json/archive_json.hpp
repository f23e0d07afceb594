// Its keys are a promise: add new ones, and never change or drop one.
#pragma once

#include <string>

#include "kbzip/info.hpp"

namespace kbzip {

/// One line.
std::string archive_json(const std::string& name, const ArchiveInfo& archive);

}  // namespace kbzip
