// What the splits share that parse whole files, or sections of them, which their detectors find.
//
// Such items are gathered into megablocks without a trial. Each split starts with the same two streams, which say where
// its items lie and hold all other bytes, so it is exact on anything: see docs/format/items.md.
#pragma once

#include "model/split/split.hpp"

namespace kbzip {

struct Item {
  Interval span;
  u32 file = 0;             ///< Items with the same number belong together.
  u32 type = 0;             ///< The split's own.
  u64 address = 0;          ///< Of its first byte, where that means something.
  size_t working_size = 0;  ///< The most that parsing it holds at once beside the streams.

  [[nodiscard]] View in(View data) const { return data.subspan(span.begin, span.size()); }
};

using Items = std::span<const Item>;

enum ItemStream : u8 { kPlaces, kBetween, kFirstItemStream };

struct ItemParser {
  std::vector<std::string_view> (*signatures)();
  /// In order and apart.
  std::vector<Item> (*find)(const Scan& scan);
  Parts (*apply)(View data, Items items, const Environment& environment);
  /// Null if `apply` compares its result itself.
  decltype(Split::undo) undo;
  size_t smallest_group;        ///< Less than this in all would not pay for its own blocks.
  bool may_have_holes = false;  ///< Whether any part of an item is an item too.
};

/// For Detector::find.
std::vector<Region> find_regions(const ItemParser& parser, const Scan& scan);
/// For Split::propose, which the planner never needs. It finds the items in whatever it is given.
std::vector<Transform> propose_items(const ItemParser& parser, const Sample& sample);

/// Parts with the two streams for `items`, and further empty ones of these kinds.
Parts place_items(View data, Items items, std::initializer_list<Kind> kinds);

/// Writes all but the items into the room that `out` has, and returns their places. The caller then claims it all.
std::vector<MutableView> read_places(Streams streams, ByteWriter out);

/// The first items that have one `file`.
Items first_file(Items items);

}  // namespace kbzip
