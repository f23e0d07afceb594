#include "model/split/signature_scan.hpp"

namespace kbzip {

std::vector<SignatureHit> find_signatures(View data, size_t begin, size_t end,
                                          std::span<const std::string_view> signatures, Tier tier) {
  std::vector<SignatureEnds> ends;
  for (const std::string_view text : signatures)
    ends.push_back({static_cast<u8>(text.front()), static_cast<u8>(text.back()), text.size() - 1});
  std::vector<u32> candidates;
  dispatch(tier, [&]<Tier kTier> { signature_kernel<kTier>(data, begin, end, ends, candidates); });
  std::vector<SignatureHit> hits;
  for (const u32 position : candidates) {
    for (u32 i = 0; i < signatures.size(); ++i) {
      if (data[position] == ends[i].first && starts_with(data.subspan(position), as_view(signatures[i])))
        hits.push_back({position, i});
    }
  }
  return hits;
}

}  // namespace kbzip
