// Floats with few distinct values, as measured data has: a sorted table of those, and each word's rank in it. Ranks
// rise and fall with the values, so they can be predicted.
#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>
#include "model/split/floats/words.hpp"

namespace kbzip {
namespace {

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
  // Open addressing with a limit: a word that finds no slot in time gets a new number, which only costs size.
  constexpr size_t kMostTries = 32;
  constexpr size_t kAhead = 16;
  const size_t count = words.count_in(data.size());
  const unsigned bits = std::bit_width(count | 1U);
  Array<u32> slots((size_t{1} << bits) + kMostTries, 0);
  const auto slot_of = [&](u64 word) { return &slots[word * 0x9E3779B97F4A7C15 >> (64 - bits)]; };
  std::vector<u64> keys;
  for (size_t i = 0; i < count; ++i) {
    __builtin_prefetch(slot_of(words.get(data, std::min(i + kAhead, count - 1))));
    const u64 word = words.get(data, i);
    const u64 key = key_of(word, words.bits());
    u32* slot = slot_of(word);
    for (size_t tries = 1; tries < kMostTries && *slot != 0 && keys[*slot - 1] != key; ++tries) ++slot;
    if (*slot == 0 || keys[*slot - 1] != key) {
      keys.push_back(key);
      *slot = keys.size();
    }
    store<u32>(numbers + sizeof(u32) * i, *slot - 1);
  }
  return keys;
}

/// A radix sort, since there may be a million.
void sort_by_key(std::vector<std::pair<u64, u32>>& entries) {
  constexpr unsigned kDigitBits = 11;
  u64 varying = 0;
  for (const auto& entry : entries) varying |= entry.first ^ entries[0].first;
  std::vector<std::pair<u64, u32>> other(entries.size());
  for (unsigned shift = 0; shift < 64 && varying >> shift != 0; shift += kDigitBits) {
    std::array<u32, (1U << kDigitBits) + 1> starts{};
    const auto digit = [=](u64 key) { return key >> shift & ((1U << kDigitBits) - 1); };
    for (const auto& entry : entries) ++starts[digit(entry.first) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const auto& entry : entries) other[starts[digit(entry.first)]++] = entry;
    entries.swap(other);
  }
}

Parts apply(View data, const Words& words) {
  Bytes ranks(sizeof(u32) * words.count_in(data.size()));
  const std::vector<u64> keys = number_words(data, words, ranks.data());
  std::vector<std::pair<u64, u32>> sorted(keys.size());
  for (u32 number = 0; number < keys.size(); ++number) sorted[number] = {keys[number], number};
  sort_by_key(sorted);

  Bytes table;
  std::vector<u32> rank_of(keys.size());
  for (u32 rank = 0; rank < sorted.size(); ++rank) {
    put_varint(table, sorted[rank].first - (rank == 0 ? 0 : sorted[rank - 1].first));
    rank_of[sorted[rank].second] = rank;
  }
  for (size_t at = 0; at < ranks.size(); at += sizeof(u32)) store(&ranks[at], rank_of[load<u32>(&ranks[at])]);
  Parts parts{words.describe(data), {}};
  parts.add(std::move(table), {Kind::kSideTable});
  parts.add(std::move(ranks), words.integers(Number::kUnsigned));
  return parts;
}

/// Whether at most every other word of the whole array is new. Words come back in a sample about as often, for each
/// pair of places, as they do in the whole. Rare values are rarer than that suggests, so the estimate is doubled.
bool has_few_values(const Sample& sample, const Words& words) {
  const size_t count = words.count_in(sample.bytes.size());
  Bytes numbers(sizeof(u32) * count);
  std::vector<u32> uses(number_words(sample.bytes, words, numbers.data()).size());
  for (size_t i = 0; i < count; ++i) ++uses[load<u32>(&numbers[sizeof(u32) * i])];
  const size_t once = std::ranges::count(uses, 1);
  const size_t twice = std::ranges::count(uses, 2);
  const size_t unseen = std::min(once * once / (twice + 1), once * (sample.scale - 1));
  return 2 * (uses.size() + unseen) <= count * sample.scale;
}

std::vector<Transform> propose(const Sample& sample) {
  const std::optional<Words> array = floats::floats_of(sample);
  // Short floats have few values anyway, and their own bits rank them.
  if (!array || (!sample.forced && (array->element == 2 || !has_few_values(sample, *array)))) return {};
  return {[array = *array](View data) { return apply(data, array); }};
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  ByteReader settings(parameters);
  const Words words = Words::begin_undoing(settings, out);
  Array<u64> table;
  u64 key = 0;
  for (ByteReader in(streams[kTable]); !in.at_end() && table.size() < out.room() / words.element;) {
    key += in.varint();
    table.push_back(word_of(key & UINT64_MAX >> (64 - words.bits()), words.bits()));
  }
  for (ByteReader ranks(streams[kRanks]); out.room() >= words.element;) {
    const u32 rank = ranks.fixed<u32>();
    require(rank < table.size(), "a rank is not in its table");
    words.put(out, table[rank]);
  }
  out.put(settings.rest());
}

}  // namespace

Split ranks_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray}, .propose = propose, .undo = undo, .explain = [](View parameters) {
            return floats::explain_words(parameters, " with few values");
          }};
}

}  // namespace kbzip
