#pragma once

#include "container/tar/walk.hpp"
#include "kbzip/reader.hpp"

namespace kbzip {

/// As the public one. `warn` gets what is odd but no damage.
void for_each_member(const Reader& reader, tar::LaterTars later_tars,
                     const std::function<void(const TarMember&)>& visit,
                     const std::function<void(const std::string&)>& warn);

}  // namespace kbzip
