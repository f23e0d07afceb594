#include "api/json/archive_json.hpp"

#include <cinttypes>
#include <cstdio>
#include "api/json/json_text.hpp"
#include "api/option_rules.hpp"

namespace kbzip {
namespace {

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
          {"contents", megablock.contents},
          {"ranges", list_of(megablock.ranges, range_json)},
          {"blocks", list_of(megablock.blocks, block_json)}};
}

Json window_json(const WindowInfo& window) {
  return {{"offset", window.original.offset},          {"size", window.original.length},
          {"packed_offset", window.packed.offset},     {"packed_size", window.packed.length},
          {"repeated_size", window.repeated_size},     {"far_size", window.far_size},
          {"repeat_map_size", window.repeat_map_size}, {"megablocks", list_of(window.megablocks, megablock_json)}};
}

Json base_json(const BaseInfo& base) {
  // As text, since JavaScript's numbers have too few bits.
  std::array<char, 2 * sizeof base.hash + 1> hash{};
  static_cast<void>(std::snprintf(hash.data(), hash.size(), "%016" PRIx64, base.hash));
  return {{"name", base.name},
          {"size", base.size},
          {"hash", hash.data()},
          {"path", base.path.empty() ? Json() : Json(base.path)}};
}

}  // namespace

std::string archive_json(const std::string& name, const ArchiveInfo& archive) {
  Json json{{"file", name},
            {"format", format_name(archive.format)},
            {"version", archive.version},
            {"size", archive.size},
            {"packed_size", archive.packed_size},
            {"parity_percent", archive.parity.percent},
            {"parity_size", archive.parity.size}};
  if (!archive.bases.empty()) json["bases"] = list_of(archive.bases, base_json);
  json["windows"] = list_of(archive.windows, window_json);
  return dump(json, -1);
}

}  // namespace kbzip
