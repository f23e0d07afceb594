// gettext's .mo catalogues as their original strings and their translations. The two tables of offsets and the hash
// table follow from those, and are computed.
#include "base/field_reader.hpp"
#include "model/split/items.hpp"

namespace kbzip {
namespace {

/// A string may hold zeros, which part its plural forms. kZeros has their number for each.
enum Stream : u8 { kHeads = kFirstItemStream, kZeros, kOriginals, kTranslations, kStreamCount };

constexpr std::string_view kLittleEndian = "\xDE\x12\x04\x95";
constexpr std::string_view kBigEndian = "\x95\x04\x12\xDE";
constexpr size_t kWord = 4;
constexpr size_t kHeaderSize = 7 * kWord;
constexpr size_t kEntrySize = 2 * kWord;
constexpr const char* kImpossible = "a catalogue has impossible tables";

struct Header {
  explicit Header(View file) : big_endian(as_text(file).starts_with(kBigEndian)) {
    const FieldReader in(file, big_endian ? std::endian::big : std::endian::little);
    count = in.number(2 * kWord, kWord);
    tables = {in.number(3 * kWord, kWord), in.number(4 * kWord, kWord)};
    hash_size = in.number(5 * kWord, kWord);
    hash_table = in.number(6 * kWord, kWord);
  }

  /// All tables must lie between the header and the strings.
  void require_within(u64 head_size) const {
    require(head_size >= kHeaderSize, kImpossible);
    for (const u64 table : tables)
      require(table >= kHeaderSize && table + kEntrySize * count <= head_size, kImpossible);
    require(hash_size == 0 || (hash_table >= kHeaderSize && hash_table + kWord * hash_size <= head_size), kImpossible);
  }

  bool big_endian;
  u64 count;
  std::array<u64, 2> tables;
  u64 hash_size;
  u64 hash_table;
};

/// The hash function of P. J. Weinberger, up to the first zero.
u32 hash_of(View text) {
  u32 hash = 0;
  for (const u8 byte : text.first(find_byte(text, 0, 0))) {
    hash = (hash << 4U) + byte;
    const u32 top = hash & 0xF0000000U;
    hash ^= top | top >> 24U;
  }
  return hash;
}

/// XORs what precedes the strings with what their places predict, so this is its own inverse.
/// `strings` has the originals and then the translations, each without its last zero.
void toggle_tables(const Header& header, std::span<const View> strings, MutableView head) {
  const auto toggle = [&](size_t at, u32 value) {
    store<u32>(&head[at], load<u32>(&head[at]) ^ (header.big_endian ? __builtin_bswap32(value) : value));
  };
  size_t offset = head.size();
  for (size_t i = 0; i < strings.size(); ++i) {
    const size_t entry = header.tables[i / header.count] + kEntrySize * (i % header.count);
    toggle(entry, strings[i].size());
    toggle(entry + kWord, offset);
    offset += strings[i].size() + 1;
  }
  if (header.hash_size <= 2) return;
  // A string that finds no slot in time is left out, which only costs size.
  constexpr int kMostProbes = 64;
  const auto size = static_cast<u32>(header.hash_size);
  std::vector<bool> is_taken(size);
  for (size_t i = 0; i < header.count; ++i) {
    const u32 hash = hash_of(strings[i]);
    const u32 step = 1 + hash % (size - 2);
    u32 slot = hash % size;
    for (int probes = 1; probes < kMostProbes && is_taken[slot]; ++probes) slot = (slot + step) % size;
    if (is_taken[slot]) continue;
    is_taken[slot] = true;
    toggle(header.hash_table + kWord * slot, i + 1);
  }
}

/// Reports damage unless all strings follow each other, as msgfmt writes them.
std::vector<View> read_strings(View file, const Header& header, Work& work) {
  const FieldReader in(file, header.big_endian ? std::endian::big : std::endian::little);
  u64 offset = in.number(header.tables[0] + kWord, kWord);
  require(header.count != 0, kImpossible);
  header.require_within(offset);
  std::vector<View> strings;
  for (const u64 table : header.tables) {
    for (u64 entry = table; entry < table + kEntrySize * header.count; entry += kEntrySize) {
      require(work.spend(kEntrySize) && in.number(entry + kWord, kWord) == offset, kImpossible);
      const View string = in.bytes(offset, in.number(entry, kWord) + 1);
      require(string.back() == 0, kImpossible);
      strings.push_back(string.first(string.size() - 1));
      offset += string.size();
    }
  }
  return strings;
}

std::vector<std::string_view> signatures() { return {kLittleEndian, kBigEndian}; }

std::vector<Item> find_catalogues(const Scan& scan) {
  std::vector<Item> items;
  scan.try_each(scan.hits, [&](size_t start, Work& work) {
    const View file = slice(scan.rest_of_member(start), 0, scan.longest);
    const std::vector<View> strings = read_strings(file, Header(file), work);
    const Interval span{start,
                        static_cast<size_t>(strings.back().data() + strings.back().size() + 1 - scan.window.data())};
    if (!scan.is_a_copy_of_one(span))
      items.push_back({.span = span,
                       .file = static_cast<u32>(items.size()),
                       .passing_memory = span.size() + sizeof(View) * strings.size()});
    return span.end;
  });
  return items;
}

Parts apply(View data, Items items, const Environment& /*environment*/) {
  Parts parts = place_items(data, items, {Kind::kMap, Kind::kMap, Kind::kCells, Kind::kCells});
  for (const Item& item : items) {
    const View file = item.in(data);
    const Header header(file);
    Work any(UINT64_MAX);
    const std::vector<View> strings = read_strings(file, header, any);
    for (size_t i = 0; i < strings.size(); ++i) {
      put_varint(parts.streams[kZeros], std::ranges::count(strings[i], 0));
      parts.streams[i < header.count ? kOriginals : kTranslations].append({strings[i].data(), strings[i].size() + 1});
    }
    Bytes head(file.first(strings[0].data() - file.data()));
    toggle_tables(header, strings, head);
    put_varint(parts.streams[kHeads], head.size());
    while (head.size() > kHeaderSize && head[head.size() - 1] == 0) head.resize(head.size() - 1);
    put_varint(parts.streams[kHeads], head.size());
    parts.streams[kHeads].append(head);
  }
  return parts;
}

void restore_catalogue(std::vector<ByteReader>& in, MutableView file) {
  ByteWriter out(file);
  const size_t head_size = in[kHeads].varint(file.size());
  const MutableView head(out.claim(head_size), head_size);
  std::fill(std::ranges::copy(in[kHeads].take(in[kHeads].varint(head_size)), head.begin()).out, head.end(), 0);
  const Header header(head);
  header.require_within(head_size);
  std::vector<View> strings;
  for (size_t i = 0; i < 2 * header.count; ++i) {
    ByteReader& texts = in[i < header.count ? kOriginals : kTranslations];
    size_t size = 0;
    for (u64 zeros = in[kZeros].varint(out.room()) + 1; zeros > 0; --zeros) size = find_byte(texts.rest(), size, 0) + 1;
    const View string = texts.take(size);
    out.put(string);
    strings.push_back(string.first(size - 1));
  }
  require(out.room() == 0, "a catalogue is shorter than its stated size");
  toggle_tables(header, strings, head);
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  for (const MutableView file : read_places(streams, out)) restore_catalogue(in, file);
  out.claim(out.room());
}

constexpr ItemParser kParser{.description = "message catalogues",
                             .signatures = signatures,
                             .find = find_catalogues,
                             .apply = apply,
                             .undo = undo,
                             .undo_memory = size_times<2>,
                             .smallest_group = kKiB,
                             .check = ItemParser::Check::kByUndoing,
                             .holes = ItemParser::Holes::kNone,
                             .content = ItemParser::Content::kPlain};

}  // namespace

Split gettext_split() { return item_split<kParser>(); }

}  // namespace kbzip
