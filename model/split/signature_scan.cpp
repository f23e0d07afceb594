#include "model/split/signature_scan.hpp"

#include <algorithm>
#include <bit>

namespace kbzip {
namespace {

constexpr size_t kBuckets = 8;

/// The values that each half of each byte may have, as one bit each.
class Bucket {
 public:
  [[nodiscard]] Bucket with(std::string_view signature) const {
    constexpr u16 kAnyValue = 0xFFFF;
    Bucket wider = *this;
    for (size_t i = 0; i < kFilteredBytes; ++i) {
      const bool has_ended = i >= signature.size();
      wider.low_halves_[i] |= has_ended ? kAnyValue : 1U << as_view(signature)[i] % 16;
      wider.high_halves_[i] |= has_ended ? kAnyValue : 1U << as_view(signature)[i] / 16;
    }
    return wider;
  }

  [[nodiscard]] u64 accepted_strings() const {
    u64 count = 1;
    for (size_t i = 0; i < kFilteredBytes; ++i)
      count *= static_cast<u64>(std::popcount(low_halves_[i])) * std::popcount(high_halves_[i]);
    return count;
  }

  void enter_into(SignatureFilter& filter, size_t number) const {
    for (size_t i = 0; i < kFilteredBytes; ++i) {
      for (unsigned half = 0; half < 16; ++half) {
        filter[i].by_low_half[half] |= (low_halves_[i] >> half & 1U) << number;
        filter[i].by_high_half[half] |= (high_halves_[i] >> half & 1U) << number;
      }
    }
  }

 private:
  std::array<u16, kFilteredBytes> low_halves_{};
  std::array<u16, kFilteredBytes> high_halves_{};
};

/// Each signature goes where it lets the fewest further strings pass. Short ones let most pass, so they choose first.
SignatureFilter filter_for(std::span<const std::string_view> signatures) {
  std::vector<std::string_view> by_length(signatures.begin(), signatures.end());
  std::ranges::sort(by_length, {}, &std::string_view::size);
  std::array<Bucket, kBuckets> buckets;
  for (const std::string_view signature : by_length) {
    const auto growth = [&](const Bucket& bucket) {
      return bucket.with(signature).accepted_strings() - bucket.accepted_strings();
    };
    Bucket& best = *std::ranges::min_element(buckets, {}, growth);
    best = best.with(signature);
  }
  SignatureFilter filter;
  for (size_t number = 0; number < kBuckets; ++number) buckets[number].enter_into(filter, number);
  return filter;
}

}  // namespace

std::vector<SignatureHit> find_signatures(View data, size_t begin, size_t end,
                                          std::span<const std::string_view> signatures, Tier tier) {
  std::vector<u32> candidates;
  dispatch(tier, [&]<Tier kTier> { signature_kernel<kTier>(data, begin, end, filter_for(signatures), candidates); });
  std::vector<SignatureHit> hits;
  for (const u32 position : candidates) {
    for (u32 i = 0; i < signatures.size(); ++i) {
      const View signature = as_view(signatures[i]);
      if (data[position] == signature[0] && starts_with(data.subspan(position), signature))
        hits.push_back({position, i});
    }
  }
  return hits;
}

}  // namespace kbzip
