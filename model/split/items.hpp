// What the splits share that parse whole files, or sections of them, which their detectors find.
//
// Such items are gathered into megablocks without a trial. Each split starts with the same two streams, which say where
// its items lie and hold all other bytes, so it is exact on anything: see docs/format/items.md.
#pragma once

#include "model/split/split.hpp"

namespace kbzip {

struct Item {
  Interval span;
  u32 file = 0;  ///< Items with the same number belong together.
  /// These two are the split's own: see its finder.
  u32 form = 0;
  u64 address = 0;
  size_t kept_memory = 0;     ///< What its model holds for it until all items of the megablock are done.
  size_t passing_memory = 0;  ///< The most that it needs beside that, for a while.

  [[nodiscard]] View in(View data) const { return data.subspan(span.begin, span.size()); }
};

using Items = std::span<const Item>;

enum ItemStream : u8 { kPlaces, kBetween, kFirstItemStream };

/// All that an item split must state. There are no defaults, so that none can be forgotten.
struct ItemParser {
  enum class Check { kByUndoing, kByItself };  ///< Whether `apply` has compared its result already.
  enum class Holes { kNone, kAnywhere };       ///< Whether any part of an item is an item too.
  enum class Content { kPlain, kPacked };      ///< Whether it is more work than its size tells, as a container is.

  const char* description;  ///< Such as "JPEG pictures".
  std::vector<std::string_view> (*signatures)();
  /// In order and apart. It searches through Scan::try_each, and states each item's memory.
  std::vector<Item> (*find)(const Scan& scan);
  Parts (*apply)(View data, Items items, const Environment& environment);
  decltype(Split::undo) undo;
  decltype(Split::undo_memory) undo_memory;
  size_t smallest_group;  ///< Less than this in all would not pay for its own blocks.
  Check check;
  Holes holes;
  Content content;
};

std::vector<Region> find_regions(const ItemParser& parser, const Scan& scan);
/// The planner never needs this. It finds the items in whatever it is given.
std::vector<Transform> propose_items(const ItemParser& parser, const Sample& sample);

template <const ItemParser& kParser>
Split item_split() {
  return {.use = Use::kDetected,
          .propose = [](const Sample& sample) { return propose_items(kParser, sample); },
          .undo = kParser.undo,
          .undo_memory = kParser.undo_memory,
          .explain = [](View /*parameters*/) { return std::string(kParser.description); },
          .detector = {.signatures = kParser.signatures(),
                       .find = [](const Scan& scan) { return find_regions(kParser, scan); },
                       .expands = kParser.content == ItemParser::Content::kPacked}};
}

/// For ItemParser::undo_memory.
template <size_t kFactor>
u64 size_times(View /*parameters*/, size_t size) {
  return kFactor * size;
}

/// Parts with the two streams for `items`, and further empty ones of these kinds.
Parts place_items(View data, Items items, std::initializer_list<Kind> kinds);

/// Writes all but the items into the room that `out` has, and returns their places. The caller then claims it all.
std::vector<MutableView> read_places(Streams streams, ByteWriter out);

/// The first items that have one `file`.
Items first_file(Items items);

}  // namespace kbzip
