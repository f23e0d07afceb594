// JPEG files as their coefficients, which this split codes itself, and their headers, which go to an ordinary stream.
#include "model/split/items.hpp"
#include "model/split/jpeg/picture_coder.hpp"

namespace kbzip {
namespace {

using namespace jpeg;

enum Stream : u8 { kOutlines = kFirstItemStream, kHeaders, kCoded, kStreamCount };

// With less in its scans, a picture gains less than its place in the plan costs. So the headers that this split has
// taken out are not found again, and the thumbnails in them are.
constexpr size_t kShortestPicture = 600;
// A picture is held twice while it is compared, so a longer one gains only this far.
constexpr size_t kLongestPicture = 48 * kMiB;

std::vector<std::string_view> signatures() { return {kSignature}; }

size_t scan_data_size(const Picture& picture) {
  size_t size = 0;
  for (const ScanHeader& scan : picture.scans) size += scan.data.size();
  return size;
}

std::vector<Item> find_pictures(const Scan& scan) {
  // A photograph takes less than one visit of a block for each of its bytes, so these bind only on blank pictures.
  constexpr u64 kFreeVisitsPerByte = 2;
  constexpr u64 kMostVisitsPerByte = 32;
  std::vector<Item> pictures;
  size_t expandable = scan.expandable;
  u64 visits_left = scan.work_allowance;
  scan.try_each(scan.hits, [&](size_t start, Work& work) -> size_t {
    const View file = slice(scan.rest_of_member(start), 0, std::min(kLongestPicture, expandable));
    const std::optional<Picture> picture = read_picture(file, ScanData::kPresent, Rules::kLenient, &work);
    if (!picture || scan_data_size(*picture) < (scan.forced ? 1 : kShortestPicture)) return 0;
    const Interval span{start, start + picture->size};
    if (!scan.forced && scan.is_a_copy(span)) return span.end;
    const u64 visits = block_visits(*picture);
    const u64 extra_visits = visits - std::min(visits, kFreeVisitsPerByte * span.size());
    if (visits > kMostVisitsPerByte * span.size() || extra_visits > visits_left) return span.end;
    visits_left -= extra_visits;
    expandable -= picture->size;
    pictures.push_back(
        {.span = span, .file = static_cast<u32>(pictures.size()), .passing_memory = encoding_memory(*picture)});
    return span.end;
  });
  return pictures;
}

std::optional<CodedPicture> encode_at_strength(View file, const Environment& environment) {
  // The strong model has more to learn, which so small a picture may not repay.
  constexpr size_t kLargestTriedBothWays = 48 * kKiB;
  Executor& executor = *environment.executor;
  if (environment.strength == Strength::kQuick) return encode_picture(file, Model::kByRows, executor);
  std::optional<CodedPicture> strong = encode_picture(file, Model::kStrong, executor);
  if (!strong || file.size() > kLargestTriedBothWays) return strong;
  std::optional<CodedPicture> by_rows = encode_picture(file, Model::kByRows, executor);
  return by_rows && by_rows->coefficients.size() < strong->coefficients.size() ? std::move(by_rows) : std::move(strong);
}

Parts apply(View data, Items found, const Environment& environment) {
  std::vector<std::optional<CodedPicture>> coded(found.size());
  const std::vector<size_t> order = largest_first(found.size(), [&](size_t i) { return found[i].span.size(); });
  environment.executor->for_each(found.size(), [&](size_t turn) {
    coded[order[turn]] = encode_at_strength(found[order[turn]].in(data), environment);
  });
  std::vector<Item> kept;
  for (size_t i = 0; i < found.size(); ++i) {
    if (coded[i]) kept.push_back({{found[i].span.begin, found[i].span.begin + coded[i]->size}});
  }
  Parts parts = place_items(data, kept, {Kind::kMap, Kind::kUnknown, Kind::kOpaque});
  // Planning it again would only find the same pictures.
  parts.types[kBetween].kind = Kind::kCells;
  for (std::optional<CodedPicture>& picture : coded) {
    if (!picture) continue;
    for (const Bytes* part : {&picture->headers, &picture->coefficients, &picture->outline})
      put_varint(parts.streams[kOutlines], part->size());
    parts.streams[kOutlines].append(picture->outline);
    parts.streams[kHeaders].append(picture->headers);
    parts.streams[kCoded].append(picture->coefficients);
    picture.reset();
  }
  return parts;
}

template <Rules kRules>
void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& executor) {
  require_stream_count(streams, kStreamCount);
  const std::vector<MutableView> places = read_places(streams, out);
  std::vector<ByteReader> in = readers_of(streams);
  std::vector<StoredPicture> stored;
  while (stored.size() < places.size())
    stored.push_back({in[kHeaders].take(in[kOutlines].varint()), in[kCoded].take(in[kOutlines].varint()),
                      in[kOutlines].take(in[kOutlines].varint())});
  const std::vector<size_t> order = largest_first(places.size(), [&](size_t i) { return places[i].size(); });
  executor.for_each(places.size(),
                    [&](size_t turn) { decode_picture(stored[order[turn]], kRules, places[order[turn]], executor); });
  out.claim(out.room());
}

/// Scan data has a byte of FF every few hundred, and each is followed by 00 or a restart.
std::optional<size_t> unfinished(View tail) {
  constexpr size_t kProbe = 4 * kKiB;
  constexpr size_t kFewestStuffed = 2;
  // The first that is found backwards may be a thumbnail.
  constexpr int kMostTries = 8;
  const View probe = tail.last(std::min(kProbe, tail.size()));
  if (count_of(probe, std::string_view("\xFF\0", 2)) < kFewestStuffed || end_of_scan_data(probe, 0) < probe.size())
    return std::nullopt;
  size_t start = tail.size();
  for (int tries = 0; tries < kMostTries && start > 0; ++tries) {
    start = as_text(tail).rfind(kSignature, start - 1);
    if (start == std::string_view::npos) break;
    const std::optional<Picture> picture = read_picture(tail.subspan(start), ScanData::kPresent);
    if (picture && start + picture->scans.back().data.end == tail.size()) return tail.size() - start;
  }
  return 0;
}

u64 undo_memory(View /*parameters*/, size_t size) {
  constexpr size_t kStripMemory = kBlocksInStrip * sizeof(Block);
  return 2 * (size + std::min(kStripMemory, 2 * kKiB * size));
}

constexpr ItemParser kParser{.description = "JPEG pictures",
                             .signatures = signatures,
                             .find = find_pictures,
                             .apply = apply,
                             .undo = undo<Rules::kLenient>,
                             .undo_memory = undo_memory,
                             .smallest_group = kShortestPicture,
                             .check = ItemParser::Check::kByItself,
                             .holes = ItemParser::Holes::kNone,
                             .content = ItemParser::Content::kPacked};

}  // namespace

Split jpeg_split() {
  Split split = item_split<kParser>();
  split.detector.unfinished = unfinished;
  return split;
}

Split retired_jpeg_split() {
  Split split = item_split<kParser>();
  split.undo = undo<Rules::kStrict>;
  return split;
}

}  // namespace kbzip
