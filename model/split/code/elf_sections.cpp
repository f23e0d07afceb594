#include "model/split/code/elf_sections.hpp"

namespace kbzip::code {
namespace {

class Toggler {
 public:
  Toggler(const Table& table, MutableView bytes) : table_(table), bytes_(bytes) {}

  /// A field that does not fit is left out.
  void toggle(u64 at, u64 value, size_t size) const {
    if (at > bytes_.size() || size > bytes_.size() - at) return;
    value = table_.in_order(value, size);
    for (size_t i = 0; i < size; ++i) bytes_[at + i] ^= value >> (8 * i);
  }

 private:
  const Table& table_;
  MutableView bytes_;
};

const Table* find_table(std::span<const Table> file, TableType kind) {
  const auto found = std::ranges::find(file, kind, &Table::kind);
  return found == file.end() ? nullptr : &*found;
}

/// Calls `visit(address, addend)` for each relocation of the first such table.
template <class Visit>
void visit_addends(std::span<const Table> file, Visit&& visit) {
  const Table* const table = find_table(file, kRelocationsWithAddends);
  if (table == nullptr) return;
  const size_t word = table->word();
  for (size_t at = 0; at + 3 * word <= table->bytes.size(); at += 3 * word)
    visit(table->get(at, word), table->get(at + 2 * word, word));
}

/// .eh_frame_hdr lists all functions in order, each with its record.
void toggle_frame_index(const Table& index, const Table& frames, const Toggler& out) {
  constexpr size_t kHeaderSize = 12;
  const u32 base = frames.address - index.address;
  std::vector<std::pair<i32, u32>> entries;
  for (size_t at = 0; at < frames.bytes.size();) {
    const Frame frame = frame_at(frames, at);
    if (frame.describes_function) entries.emplace_back(base + at + 8 + frames.get(at + 8, 4), base + at);
    at += frame.size;
  }
  std::ranges::sort(entries);
  for (size_t i = 0; i < entries.size(); ++i) {
    out.toggle(kHeaderSize + 8 * i, static_cast<u32>(entries[i].first), 4);
    out.toggle(kHeaderSize + 8 * i + 4, entries[i].second, 4);
  }
}

/// Daniel Bernstein's hash. Names are cut off, so that many symbols cannot share one endless name.
u32 hash_of(View name) {
  constexpr size_t kLongestName = 1024;
  u32 hash = 5381;
  for (size_t i = 0; i < std::min(name.size(), kLongestName) && name[i] != 0; ++i) hash = 33 * hash + name[i];
  return hash;
}

/// .gnu.hash has a header of four numbers, a Bloom filter, each bucket's first symbol, and each symbol's hash.
void toggle_hashes(const Table& table, const Table& symbols, View names, const Toggler& out) {
  constexpr size_t kHeaderSize = 16;
  if (table.bytes.size() < kHeaderSize) return;
  const u64 buckets = table.get(0, 4);
  const u64 first_symbol = table.get(4, 4);
  const u64 filter_words = table.get(8, 4);
  const u64 shift = table.get(12, 4) % 32;
  const size_t word = table.word();
  const u64 buckets_at = kHeaderSize + word * filter_words;
  const u64 hashes_at = buckets_at + 4 * buckets;
  if (buckets == 0 || filter_words == 0 || hashes_at > table.bytes.size()) return;
  const size_t symbol_size = 8 + 2 * symbols.word();
  std::vector<u32> hashes;
  for (u64 at = first_symbol * symbol_size; at + symbol_size <= symbols.bytes.size(); at += symbol_size)
    hashes.push_back(hash_of(slice(names, symbols.get(at, 4), names.size())));
  std::vector<u64> filter(filter_words);
  const size_t bits = 8 * word;
  for (size_t i = 0; i < hashes.size(); ++i) {
    const u32 hash = hashes[i];
    filter[hash / bits % filter_words] |= u64{1} << hash % bits | u64{1} << (hash >> shift) % bits;
    if (i == 0 || hashes[i - 1] % buckets != hash % buckets)
      out.toggle(buckets_at + 4 * (hash % buckets), first_symbol + i, 4);
    const bool ends_bucket = i + 1 == hashes.size() || hashes[i + 1] % buckets != hash % buckets;
    out.toggle(hashes_at + 4 * i, (hash & ~1U) | (ends_bucket ? 1 : 0), 4);
  }
  for (size_t i = 0; i < filter.size(); ++i) out.toggle(kHeaderSize + word * i, filter[i], word);
}

/// Some linkers also write each addend to its place, and others leave zeros there.
bool holds_its_addends(const Table& data, std::span<const Table> file) {
  // Otherwise the data is better off among its neighbours.
  constexpr size_t kLeastShare = 8;
  size_t held = 0;
  size_t missing = 0;
  visit_addends(file, [&](u64 address, u64 addend) {
    const u64 at = address - data.address;
    if (addend == 0 || at >= data.bytes.size() || data.bytes.size() - at < data.word()) return;
    ++(data.get(at, data.word()) == addend ? held : missing);
  });
  return held > missing && held * data.word() * kLeastShare >= data.bytes.size();
}

}  // namespace

Frame frame_at(const Table& frames, size_t at) {
  const size_t rest = frames.bytes.size() - at;
  if (rest < Frame::kFixedSize) return {rest, false};
  const u64 size = 4 + frames.get(at, 4);
  if (size < Frame::kFixedSize || size > rest) return {rest, false};
  return {size, frames.get(at + 4, 4) != 0};
}

void toggle_prediction(const Table& table, std::span<const Table> file, MutableView bytes) {
  const Toggler out(table, bytes);
  const Table* const frames = find_table(file, kFrames);
  const Table* const symbols = find_table(file, kDynamicSymbols);
  const Table* const names = find_table(file, kSymbolNames);
  if (table.kind() == kFrameIndex && frames != nullptr) toggle_frame_index(table, *frames, out);
  if (table.kind() == kSymbolHashes && symbols != nullptr && names != nullptr)
    toggle_hashes(table, *symbols, names->bytes, out);
  if (table.kind() == kRelocatedData)
    visit_addends(file, [&](u64 address, u64 addend) { out.toggle(address - table.address, addend, table.word()); });
}

std::vector<Section> useful_tables(View file, std::span<const Section> sections) {
  // A shorter table gains less than its cuts cost.
  constexpr size_t kShortest = 192;
  std::vector<Table> tables;
  for (const Section& section : sections)
    tables.push_back({file.subspan(section.offset, section.size), section.type, section.address});
  std::vector<Section> useful;
  size_t looks_left = kMostTablesInFile;
  for (size_t i = 0; i < tables.size(); ++i) {
    if (sections[i].size < kShortest) continue;
    if (tables[i].kind() == kRelocatedData) {
      if (looks_left == 0) continue;
      --looks_left;
      if (!holds_its_addends(tables[i], tables)) continue;
    }
    useful.push_back(sections[i]);
  }
  return useful;
}

}  // namespace kbzip::code
