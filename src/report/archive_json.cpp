#include "report/json.hpp"

#include <nlohmann/json.hpp>

namespace kbzip::cli {
namespace {

using Json = nlohmann::ordered_json;

/// ASCII only, so that it is safe on a terminal. Bytes that are not UTF-8 become U+FFFD.
std::string dump(const Json& json, int indent) {
  return json.dump(indent, ' ', true, Json::error_handler_t::replace) + "\n";
}

template <class Items, class Describe>
Json list_of(const Items& items, Describe describe) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(describe(item));
  return list;
}

Json range_json(const ByteRange& range) { return {{"offset", range.offset}, {"size", range.length}}; }

Json block_json(const BlockInfo& block) {
  return {{"codec", block.codec},
          {"size", block.size},
          {"packed_offset", block.packed.offset},
          {"packed_size", block.packed.length}};
}

Json megablock_json(const MegablockInfo& megablock) {
  return {{"size", megablock.size},
          {"packed_size", megablock.packed_size},
          {"splits", megablock.splits},
          {"ranges", list_of(megablock.ranges, range_json)},
          {"blocks", list_of(megablock.blocks, block_json)}};
}

Json window_json(const WindowInfo& window) {
  return {{"offset", window.original.offset},
          {"size", window.original.length},
          {"packed_offset", window.packed.offset},
          {"packed_size", window.packed.length},
          {"repeated_size", window.repeated_size},
          {"repeat_map_size", window.repeat_map_size},
          {"megablocks", list_of(window.megablocks, megablock_json)}};
}

}  // namespace

std::string archive_json(const std::string& name, const ArchiveInfo& archive) {
  return dump({{"file", name},
               {"version", archive.version},
               {"size", archive.size},
               {"packed_size", archive.packed_size},
               {"windows", list_of(archive.windows, window_json)}},
              -1);
}

std::string comparison_json(std::span<const Comparison> comparisons) {
  Json rows = Json::array();
  for (const Comparison& comparison : comparisons) {
    for (const Measurement& measurement : comparison.measurements) {
      Json& row = rows.emplace_back();
      for (const auto& [key, value] : fields_of(comparison, measurement)) {
        Json& field = row[key];
        std::visit([&](const auto& held) { field = held; }, value);
      }
    }
  }
  return dump(rows, 2);
}

}  // namespace kbzip::cli
