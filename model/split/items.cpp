#include "model/split/items.hpp"

#include <memory>

#include "model/split/signature_scan.hpp"

namespace kbzip {
namespace {

/// The items as they lie in the bytes that `extents` gathers.
std::vector<Item> rebase(Items items, const Extents& extents, ItemParser::Holes holes) {
  std::vector<Item> rebased;
  for (const Item& item : items) {
    const Interval place{extents.count_before(item.span.begin), extents.count_before(item.span.end)};
    if (place.size() != item.span.size() && holes == ItemParser::Holes::kNone) continue;
    extents.visit(place.begin, place.size(), [&](size_t offset, size_t done, size_t count) {
      rebased.push_back({{place.begin + done, place.begin + done + count},
                         item.file,
                         item.form,
                         item.address + (offset - item.span.begin)});
    });
  }
  return rebased;
}

/// People delete their originals, and these parsers are intricate, so the result is undone and compared.
Parts apply_and_compare(const ItemParser& parser, View data, Items items, const Environment& environment) {
  Parts parts = parser.apply(data, items, environment);
  if (parser.check == ItemParser::Check::kByItself) return parts;
  const std::vector<View> streams(parts.streams.begin(), parts.streams.end());
  Bytes restored(data.size());
  ByteWriter out(restored);
  const bool is_whole = survives([&] { parser.undo(parts.parameters, streams, out, *environment.executor); });
  return is_whole && out.room() == 0 && same_bytes(restored, data) ? std::move(parts) : Parts();
}

/// Whole files, as long as they and their memory fit.
Items first_group(Items items, size_t longest) {
  size_t size = 0;
  size_t memory = 0;
  size_t count = 0;
  size_t whole_files = 0;
  for (; count < items.size(); ++count) {
    size += items[count].span.size();
    memory += items[count].kept_memory;
    // The copy that the result is compared with counts too.
    if (count != 0 && (size > longest || size + memory > kMostWorkingMemory * longest)) break;
    if (count + 1 == items.size() || items[count + 1].file != items[count].file) whole_files = count + 1;
  }
  return items.first(whole_files != 0 ? whole_files : count);
}

SplitMemory memory_of(const ItemParser& parser, Items group) {
  SplitMemory memory;
  size_t passing = 0;
  for (const Item& item : group) {
    memory.held += item.span.size();
    memory.working += item.kept_memory;
    passing = std::max(passing, item.passing_memory);
  }
  memory.working += passing + (parser.check == ItemParser::Check::kByUndoing ? memory.held : 0);
  return memory;
}

/// The planner holds about half a KiB for each item, which must stay in proportion to the window.
void drop_smallest(std::vector<Item>& items, size_t window_size) {
  const size_t most = window_size / kKiB + 4 * kKiB;
  for (size_t shortest = 1; items.size() > most; shortest *= 2)
    std::erase_if(items, [&](const Item& item) { return item.span.size() < shortest; });
}

}  // namespace

std::vector<Region> find_regions(const ItemParser& parser, const Scan& scan) {
  std::vector<Item> all = parser.find(scan);
  std::erase_if(all, [&](const Item& item) { return scan.is_a_far_copy(item.span); });
  drop_smallest(all, scan.window.size());
  std::vector<Region> regions;
  for (Items rest = all; !rest.empty();) {
    const Items group = first_group(rest, scan.longest);
    rest = rest.subspan(group.size());
    const SplitMemory memory = memory_of(parser, group);
    if (memory.held < parser.smallest_group && !scan.forced) continue;
    const auto items = std::make_shared<const std::vector<Item>>(group.begin(), group.end());
    const auto bind = [&parser, items, environment = scan.environment](const Extents& extents) {
      return Transform([&parser, environment, rebased = rebase(*items, extents, parser.holes)](View data) {
        return apply_and_compare(parser, data, rebased, environment);
      });
    };
    const auto binding = std::make_shared<const Binding>(Binding{
        .transform_for = bind, .memory = memory, .may_have_holes = parser.holes == ItemParser::Holes::kAnywhere});
    for (const Item& item : group)
      regions.push_back({.begin = item.span.begin, .end = item.span.end, .binding = binding});
  }
  return regions;
}

std::vector<Transform> propose_items(const ItemParser& parser, const Sample& sample) {
  return {[&parser, environment = sample.environment](View data) {
    std::vector<u32> hits;
    for (const SignatureHit& hit : find_signatures(data, 0, data.size(), parser.signatures()))
      hits.push_back(hit.position);
    const std::array<Interval, 1> members{{{0, data.size()}}};
    const Repeats none;
    const Scan scan{data, hits, members, none, *environment.executor, UINT32_MAX, UINT32_MAX, true};
    return parser.apply(data, parser.find(scan), environment);
  }};
}

Parts place_items(View data, Items items, std::initializer_list<Kind> kinds) {
  Parts parts;
  parts.add({}, {Kind::kMap});
  parts.add({}, {Kind::kUnknown});
  for (const Kind kind : kinds) parts.add({}, {kind});
  size_t done = 0;
  for (const Item& item : items) {
    put_varint(parts.streams[kPlaces], item.span.begin - done);
    put_varint(parts.streams[kPlaces], item.span.size());
    parts.streams[kBetween].append(data.subspan(done, item.span.begin - done));
    done = item.span.end;
  }
  parts.streams[kBetween].append(data.subspan(done));
  return parts;
}

std::vector<MutableView> read_places(Streams streams, ByteWriter out) {
  std::vector<MutableView> places;
  ByteReader between(streams[kBetween]);
  for (ByteReader in(streams[kPlaces]); !in.at_end();) {
    out.put(between.take(in.varint()));
    const u64 size = in.varint();
    require(size != 0, "an item is empty");
    places.emplace_back(out.claim(size), size);
  }
  out.put(between.rest());
  require(out.room() == 0, "items do not fill their place");
  return places;
}

Items first_file(Items items) {
  return {items.begin(), std::ranges::find_if(items, [&](const Item& item) { return item.file != items[0].file; })};
}

}  // namespace kbzip
