#include "sort/lms_names.hpp"

#include <array>
#include <numeric>
#include <vector>

namespace kbzip {

Bytes name_lms_pieces(Ring ring, std::span<const u32> positions) {
  struct Slot {
    u64 head;
    u32 length;
    u8 name;
  };
  std::array<Slot, 1024> slots{};
  std::vector<const u8*> examples;
  Bytes names(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) {
    const u8* piece = ring.text + positions[i];
    const u32 length = positions.data()[i + 1] - positions[i] + 1;
    const u64 head = load<u64>(piece) << (64 - 8 * std::min(length, 8U));
    const auto matches = [&](const Slot& slot) {
      return slot.head == head && slot.length == length &&
             (length <= 8 || std::memcmp(examples[slot.name], piece, length) == 0);
    };
    size_t at = (head + length) * 0x9E3779B97F4A7C15 >> 54U;
    while (slots[at].length != 0 && !matches(slots[at])) at = (at + 1) % slots.size();
    if (slots[at].length == 0) {
      if (examples.size() == 256) return {};
      slots[at] = {head, length, static_cast<u8>(examples.size())};
      examples.push_back(piece);
    }
    names[i] = slots[at].name;
  }
  // Rotations that start with different pieces sort by those alone, so any example stands for its piece.
  std::vector<u8> order(examples.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](u8 a, u8 b) {
    const u32 first = examples[a] - ring.text;
    const u32 second = examples[b] - ring.text;
    const u32 shared = ring.shared(first, second);
    return ring.at(first + shared) < ring.at(second + shared);
  });
  std::array<u8, 256> ranks{};
  for (size_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  for (u8& name : names) name = ranks[name];
  return names;
}

}  // namespace kbzip
