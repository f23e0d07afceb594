// Picks each kernel's tier. A kernel's own file cannot, since it must not name the other tiers' versions.
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/markers.hpp"
#include "model/codec/bzip2/runs.hpp"

namespace kbzip::bzip2 {

u32 crc(View bytes, u32 before, Tier tier) {
  return ~dispatch(tier, [&]<Tier kTier> { return crc_kernel<kTier>(~before, bytes); });
}

Moved shorten_runs(View in, MutableView out, Tier tier) {
  return dispatch(tier, [&]<Tier kTier> { return RunKernels<kTier>::shorten(in, out); });
}

Moved expand_runs(View in, MutableView out, Tier tier) {
  return dispatch(tier, [&]<Tier kTier> { return RunKernels<kTier>::expand(in, out); });
}

std::vector<u64> find_block_markers(View bytes, size_t limit, Tier tier) {
  return dispatch(tier, [&]<Tier kTier> { return marker_kernel<kTier>(bytes, limit); });
}

}  // namespace kbzip::bzip2
