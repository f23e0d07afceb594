// The clustering paper's byte swap: each whole group of four bytes is reversed.
#include <vector>
#include "model/split/planes/stride.hpp"
#include "model/split/rewriting.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

constexpr size_t kGroup = 4;

void swap_groups(View from, u8* to) {
  size_t i = 0;
  for (; i + kGroup <= from.size(); i += kGroup) store(to + i, __builtin_bswap32(load<u32>(&from[i])));
  for (; i < from.size(); ++i) to[i] = from[i];
}

/// The swap pays where a group's bytes follow better from those after them than from those before. This counts how
/// often each pair of bytes was last followed by the byte that follows it now.
size_t count_predicted(View probe) {
  constexpr unsigned kTableBits = 14;
  std::vector<u8> followers(size_t{1} << kTableBits);
  size_t predicted = 0;
  for (size_t i = 2; i < probe.size(); ++i) {
    u8& follower = followers[load<u16>(&probe[i - 2]) * 0x9E3779B1U >> (32 - kTableBits)];
    predicted += follower == probe[i] ? 1 : 0;
    follower = probe[i];
  }
  return predicted;
}

bool is_promising(View sample) {
  constexpr size_t kProbe = 16 * kKiB;
  if (find_stride(sample) != kGroup) return false;
  const View probe = slice(sample, sample.size() / 2 / kGroup * kGroup, kProbe);
  return count_predicted(rewrite_bytes<swap_groups>(probe).streams[0]) > count_predicted(probe);
}

std::vector<Transform> propose(const Sample& sample) {
  if (!sample.forced && !is_promising(sample.bytes)) return {};
  return {Transform(rewrite_bytes<swap_groups>)};
}

}  // namespace

Split swap_split() {
  return {.use = Use::kLastResort,
          .takes = {Kind::kUnknown, Kind::kArray},
          .makes = {Kind::kPlane},
          .propose = propose,
          .undo = undo_rewriting<swap_groups>,
          .only_moves = always};
}

}  // namespace kbzip
