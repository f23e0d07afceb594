// Bases at two bits each. Runs of other letters, such as N, and runs of lower case are kept aside.
#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/histogram.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

/// kOthers has a gap, a length and a byte for each run. kCases has the lengths of upper and lower case in turn.
enum Stream : u8 { kOthers, kCases, kPacked, kStreamCount };

constexpr u8 kCaseBit = 0x20;
constexpr u8 kNoBase = 4;

/// The parameters: the letters for 0 to 3.
using Alphabet = std::array<u8, 4>;

bool is_lower(u8 byte) { return byte >= 'a' && byte <= 'z'; }
u8 to_upper(u8 byte) { return is_lower(byte) ? byte ^ kCaseBit : byte; }

std::array<u8, 256> codes_of(const Alphabet& alphabet) {
  std::array<u8, 256> codes{};
  codes.fill(kNoBase);
  for (size_t code = 0; code < alphabet.size(); ++code) {
    codes[alphabet[code]] = code;
    codes[alphabet[code] | kCaseBit] = code;
  }
  return codes;
}

Parts apply(View data, const Alphabet& alphabet) {
  Parts parts{Bytes(View(alphabet)), std::vector<Bytes>(kStreamCount), {{Kind::kMap}, {Kind::kMap}, {Kind::kPlane}}};
  for (size_t at = 0, turn = 0; at < data.size(); ++turn) {
    const auto end = turn % 2 == 0 ? std::find_if(data.begin() + at, data.end(), is_lower)
                                   : std::find_if_not(data.begin() + at, data.end(), is_lower);
    put_varint(parts.streams[kCases], end - data.begin() - at);
    at = end - data.begin();
  }

  const std::array<u8, 256> codes = codes_of(alphabet);
  u8* const packed = parts.streams[kPacked].reset(data.size() / 4 + 1);
  size_t count = 0;
  size_t latest = 0;  // The count at the latest run of others.
  u32 recent = 0;
  for (size_t at = 0; at < data.size();) {
    const u8 code = codes[data[at]];
    if (code != kNoBase) [[likely]] {
      recent = recent << 2U | code;
      packed[count++ / 4] = recent;
      ++at;
      continue;
    }
    const size_t start = at;
    while (at < data.size() && to_upper(data[at]) == to_upper(data[start])) ++at;
    put_varint(parts.streams[kOthers], count - std::exchange(latest, count));
    put_varint(parts.streams[kOthers], at - start);
    parts.streams[kOthers].push_back(to_upper(data[start]));
  }
  // A run of no length ends the list.
  put_varint(parts.streams[kOthers], count - latest);
  parts.streams[kOthers].append(std::array<u8, 2>{});
  if (count % 4 != 0) packed[count / 4] <<= 2 * (4 - count % 4);
  parts.streams[kPacked].resize(divide_up(count, 4));
  return parts;
}

/// Whether packing pays: nearly all are bases, and few stretches come twice within a block. Reads that overlap do, and
/// packing would hide three quarters of those matches.
bool is_worth_packing(View letters, const Alphabet& alphabet, size_t block_size) {
  constexpr size_t kLongestProbe = 512 * kKiB;
  constexpr unsigned kSlotBits = 16;
  constexpr size_t kMostOthersShare = 32;
  constexpr size_t kMostRepeatedShare = 6;
  const View probe = slice(letters, letters.size() / 4, std::min(block_size, kLongestProbe));
  const std::array<u8, 256> codes = codes_of(alphabet);
  Array<u32> seen(size_t{1} << kSlotBits, 0);
  size_t changes = 0;
  size_t looks = 0;
  size_t repeated = 0;
  u32 last_16 = 0;
  for (size_t i = 1; i < probe.size(); ++i) {
    changes += codes[probe[i]] == kNoBase && probe[i] != probe[i - 1] ? 1 : 0;
    last_16 = last_16 << 2U | (codes[probe[i]] & 3U);
    // One stretch in 16, chosen by its content.
    const u32 hash = last_16 * 0x9E3779B1U;
    if (hash >> 28U != 1) continue;
    ++looks;
    repeated += std::exchange(seen[hash >> (28 - kSlotBits) & (seen.size() - 1)], last_16) == last_16 ? 1 : 0;
  }
  return changes * kMostOthersShare < probe.size() && repeated * kMostRepeatedShare <= looks;
}

/// Whether the two letters before say next to nothing about a letter, so that a model would lose to two bits each.
bool looks_random(View letters) {
  constexpr double kNearlyTwoBits = 1.985;
  const View probe = slice(letters, letters.size() / 4, 64 * kKiB);
  Histogram threes{};
  Histogram twos{};
  u32 recent = 0;
  for (const u8 letter : probe) {
    ++twos[recent % 16];
    recent = recent << 2U | (letter >> 1U & 3U);
    ++threes[recent % 64];
  }
  return entropy_bits(threes) - entropy_bits(twos) > kNearlyTwoBits * static_cast<double>(probe.size());
}

std::vector<Transform> propose(const Sample& sample) {
  const View probe = slice(sample.bytes, sample.bytes.size() / 2, kKiB);
  const bool is_rna = std::ranges::count(probe, 'U') > std::ranges::count(probe, 'T');
  const Alphabet alphabet{'A', 'C', 'G', is_rna ? u8{'U'} : u8{'T'}};
  const size_t block_size = sample.environment.block_size;
  const bool is_modelled = block_size > kMiB && !looks_random(sample.bytes);
  if (!sample.forced && (is_modelled || !is_worth_packing(sample.bytes, alphabet, block_size))) return {};
  return {[alphabet](View data) { return apply(data, alphabet); }};
}

void unpack(View packed, size_t first, MutableView letters, View alphabet, const std::array<u32, 256>& fours) {
  const auto letter = [&](size_t i) { return alphabet[packed[i / 4] >> (6 - 2 * (i % 4)) & 3U]; };
  size_t done = 0;
  for (; done < letters.size() && (first + done) % 4 != 0; ++done) letters[done] = letter(first + done);
  for (; done + 4 <= letters.size(); done += 4) store(&letters[done], fours[packed[(first + done) / 4]]);
  for (; done < letters.size(); ++done) letters[done] = letter(first + done);
}

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  require(parameters.size() == sizeof(Alphabet), "bases have the wrong number of letters");
  std::array<u32, 256> fours{};
  for (u32 byte = 0; byte < fours.size(); ++byte) {
    for (u32 i = 0; i < 4; ++i) fours[byte] |= u32{parameters[byte >> (6 - 2 * i) & 3U]} << (8 * i);
  }
  // The case comes last, so nothing counts as written until then.
  ByteWriter letters = out;
  u8* const start = letters.claim(0);
  size_t count = 0;
  for (ByteReader others(streams[kOthers]); letters.room() > 0;) {
    const size_t bases = others.varint(4 * streams[kPacked].size() - count);
    unpack(streams[kPacked], count, {letters.claim(bases), bases}, parameters, fours);
    count += bases;
    const size_t length = others.varint();
    const u8 letter = others.byte();
    std::fill_n(letters.claim(length), length, letter);
  }
  ByteReader cases(streams[kCases]);
  for (size_t at = 0, turn = 0; out.room() > 0; ++turn) {
    const size_t length = cases.varint(out.room());
    for (size_t i = at; turn % 2 != 0 && i < at + length; ++i) start[i] |= kCaseBit;
    out.claim(length);
    at += length;
  }
}

}  // namespace

Split bases_split() { return {.use = Use::kLongRange, .takes = {Kind::kLetters}, .propose = propose, .undo = undo}; }

}  // namespace kbzip
