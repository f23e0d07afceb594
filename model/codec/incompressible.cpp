// bzip2 makes random bytes 0.45% larger, so storing loses nothing until the data has about that much to give.
#include "model/codec/incompressible.hpp"

#include <cmath>

#include "base/histogram.hpp"

namespace kbzip {
namespace {

constexpr size_t kStretch = 16 * kKiB;
constexpr size_t kSpan = kMiB;

/// As shares of the data.
struct Tolerance {
  double skew;
  double repeats;
};
// bzip2 gets less than all of a skew, so storing is then still within 0.3% of it.
constexpr Tolerance kNegligible{0.007, 0.003};
// Sound and pictures in their usual formats lie within this, and bzip2 saves about 2% of them.
constexpr Tolerance kSlight{0.04, 0.09};

bool has_skewed_bytes(View data, double tolerance) {
  // Even random bytes fall 184 bits short in a histogram of any size.
  constexpr double kChanceBits = 184;
  const double allowed = tolerance * 8 * static_cast<double>(data.size());
  double saved = 0;
  for (size_t at = 0; at < data.size() && saved <= allowed; at += kStretch) {
    const View stretch = slice(data, at, kStretch);
    saved += 8 * static_cast<double>(stretch.size()) - entropy_bits(count_bytes(stretch)) - kChanceBits;
  }
  return saved > allowed;
}

/// Follows one triple of bytes in 16, chosen by content, and compares their returns with chance.
bool has_repeated_triples(View data, double tolerance) {
  constexpr size_t kTriples = size_t{1} << 20U;
  Array<u8> seen(kTriples / 8, 0);
  Array<u32> chosen(kStretch + 1);
  double followed = 0;
  size_t returns = 0;
  for (size_t start = 0; start + 4 <= data.size(); start += kStretch) {
    size_t count = 0;
    for (size_t i = start; i < std::min(start + kStretch, data.size() - 3); ++i) {
      const u32 mixed = (load<u32>(&data[i]) << 8U) * 0x9E3779B1U >> 8U;
      chosen[count] = mixed;
      count += mixed < kTriples ? 1 : 0;
    }
    for (const u32 triple : std::span(chosen.data(), count)) {
      returns += seen[triple / 8] >> (triple % 8) & 1U;
      seen[triple / 8] |= 1U << (triple % 8);
    }
    followed += static_cast<double>(count);
  }
  const double by_chance = followed + kTriples * std::expm1(-followed / kTriples);
  return static_cast<double>(returns) > by_chance + tolerance * followed ||
         followed * 32 < static_cast<double>(data.size());
}

bool is_within(Tolerance tolerance, View data) {
  for (size_t at = 0; at < data.size(); at += kSpan) {
    // The last span reaches back, so that it is long enough to judge.
    const View span = slice(data, std::min(at, data.size() - std::min(data.size(), kSpan)), kSpan);
    if (has_skewed_bytes(span, tolerance.skew) || has_repeated_triples(span, tolerance.repeats)) return false;
  }
  return data.size() >= kStretch;
}

}  // namespace

bool looks_incompressible(View data) { return is_within(kNegligible, data); }
bool looks_nearly_incompressible(View data) { return is_within(kSlight, data); }

size_t packed_bytes_in(View data) {
  constexpr size_t kSamples = 256;
  constexpr size_t kSampleSize = kKiB;
  // Random bytes have 7.8 in a sample this short.
  constexpr double kPackedBits = 7.3;
  size_t packed = 0;
  for (size_t i = 0; i < kSamples; ++i) {
    const View sample = slice(data, data.size() * i / kSamples, kSampleSize);
    packed += entropy_bits(count_bytes(sample)) > kPackedBits * kSampleSize ? 1 : 0;
  }
  return data.size() * packed / kSamples;
}

}  // namespace kbzip
