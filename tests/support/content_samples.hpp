// Samples of whole files, and of the kinds of content that have splits of their own.
#pragma once

#include <map>
#include <string>

#include "support/samples.hpp"

namespace kbzip::test {

using Maker = Data (*)(size_t least_size, Random& random);
const std::map<std::string, Maker, std::less<>>& content_makers();

}  // namespace kbzip::test
