#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace kbzip {

using Json = nlohmann::ordered_json;

/// ASCII only, so that it is safe on a terminal. Bytes that are not UTF-8 become U+FFFD.
inline std::string dump(const Json& json, int indent) {
  return json.dump(indent, ' ', true, Json::error_handler_t::replace) + "\n";
}

}  // namespace kbzip
