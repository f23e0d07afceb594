// Floats with few distinct values, as measured data has: a sorted table of those, and each word's rank in it. Ranks
// rise and fall with the values, so they can be predicted.
#include <algorithm>
#include <optional>
#include <utility>
#include <vector>
#include "base/interner.hpp"
#include "split/floats/words.hpp"

namespace kbzip {
namespace {

using floats::FloatArray;
using floats::Words;

enum Stream : u8 { kTable, kRanks, kStreamCount };

/// A key sorts as its float does.
u64 key_of(u64 word, unsigned bits) {
  const u64 sign = u64{1} << (bits - 1);
  return (word & sign) != 0 ? word ^ (2 * sign - 1) : word | sign;
}

u64 word_of(u64 key, unsigned bits) {
  const u64 sign = u64{1} << (bits - 1);
  return (key & sign) != 0 ? key ^ sign : key ^ (2 * sign - 1);
}

/// Numbers the words as they first come, and returns each number's key.
std::vector<u64> number_words(View data, const Words& words, u8* numbers) {
  Interner known;
  std::vector<u64> keys;
  for (size_t i = 0, count = words.count_in(data.size()); i < count; ++i) {
    const u32 number = known.intern(data.subspan(words.offset + i * words.size, words.size));
    if (number == keys.size()) keys.push_back(key_of(words.get(data, i), words.bits()));
    store(numbers + sizeof(u32) * i, number);
  }
  return keys;
}

Parts apply(View data, const FloatArray& array) {
  const Words& words = array.words;
  Bytes ranks(sizeof(u32) * words.count_in(data.size()));
  const std::vector<u64> keys = number_words(data, words, ranks.data());
  std::vector<std::pair<u64, u32>> sorted(keys.size());
  for (u32 number = 0; number < keys.size(); ++number) sorted[number] = {keys[number], number};
  std::ranges::sort(sorted);

  Bytes table;
  std::vector<u32> rank_of(keys.size());
  for (u32 rank = 0; rank < sorted.size(); ++rank) {
    put_varint(table, sorted[rank].first - (rank == 0 ? 0 : sorted[rank - 1].first));
    rank_of[sorted[rank].second] = rank;
  }
  for (size_t at = 0; at < ranks.size(); at += sizeof(u32)) store(&ranks[at], rank_of[load<u32>(&ranks[at])]);
  Parts parts{words.describe(data), {}};
  parts.add(std::move(table), {Kind::kSideTable});
  parts.add(std::move(ranks), array.integers(Number::kUnsigned));
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  // If a fifth of a sample's words have come before, most of the whole array's will have.
  constexpr size_t kMostDistinctPercent = 80;
  const std::optional<FloatArray> array = floats::floats_of(sample);
  if (!array) return {};
  if (!sample.forced) {
    // Short floats have few values anyway, and their own bits rank them.
    if (array->words.size == 2) return {};
    const size_t count = array->words.count_in(sample.bytes.size());
    if (number_words(sample.bytes, array->words, Bytes(sizeof(u32) * count).data()).size() * 100 >
        count * kMostDistinctPercent)
      return {};
  }
  return {[array = *array](View data) { return apply(data, array); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const Words words = Words::begin_undoing(settings, out);
  Array<u64> table;
  u64 key = 0;
  for (ByteReader in(streams[kTable]); !in.at_end() && table.size() < out.room() / words.size;) {
    key += in.varint();
    table.push_back(word_of(key & UINT64_MAX >> (64 - words.bits()), words.bits()));
  }
  for (ByteReader ranks(streams[kRanks]); out.room() >= words.size;) {
    const u32 rank = ranks.fixed<u32>();
    require(rank < table.size(), "a rank is not in its table");
    words.put(out, table[rank]);
  }
  out.put(settings.rest());
}

}  // namespace

Split ranks_split() {
  return {.id = SplitId::kRanks,
          .name = "ranks",
          .word = "floats",
          .option = kSplitFloats,
          .takes = {Kind::kUnknown, Kind::kArray},
          .propose = propose,
          .undo = undo,
          .explain = [](View parameters) { return floats::explain_words(parameters, " with few values"); }};
}

}  // namespace kbzip
