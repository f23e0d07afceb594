#pragma once

#include <functional>
#include <span>
#include <vector>
#include "base/executor.hpp"
#include "container/kbz/window.hpp"
#include "model/split/layout/extents.hpp"

namespace kbzip {

/// Where decoded bytes go. Offsets are the window's, and calls come from any thread, for different bytes.
struct WindowTarget {
  std::function<void(size_t offset, View bytes)> place;

  /// If set, damage is no error: this gets a mask that is not 0 for each byte that is unknown.
  std::function<void(size_t offset, View mask)> lose = nullptr;
};

class WindowDecoder {
 public:
  /// Gives a block's packed bytes, from its number in payload order. They may lie in `storage`.
  using Fetch = std::function<View(size_t number, Bytes& storage)>;

  /// Decodes the repeat map and the header list.
  WindowDecoder(const StoredWindow& window, Fetch fetch, Engine engine, Executor& executor);

  struct HeadersFirst {};
  /// Decodes the header list alone. Only `member_headers` may be used until `open_rest` has run.
  WindowDecoder(HeadersFirst /*tag*/, const StoredWindow& window, Fetch fetch, Engine engine, Executor& executor);
  void open_rest();

  /// `packed` holds each block's bytes, in payload order.
  WindowDecoder(const StoredWindow& window, std::span<const View> packed, Engine engine, Executor& executor)
      : WindowDecoder(
            window, [packed](size_t number, Bytes&) { return packed[number]; }, engine, executor) {}

  /// Delivers all bytes that no repeat covers.
  void decode(const WindowTarget& target) const;

  [[nodiscard]] const Repeats& repeats() const { return map_.repeats; }
  [[nodiscard]] const RepeatMap& repeat_map() const { return map_; }

  [[nodiscard]] const MemberHeaders& member_headers() const { return member_headers_; }
  [[nodiscard]] const Extents& extents(size_t megablock) const { return extents_[megablock]; }

  /// The megablock whose segment has the byte at `offset`, and where that segment ends.
  [[nodiscard]] std::pair<size_t, size_t> segment_at(size_t offset) const {
    const auto end = std::ranges::upper_bound(segment_ends_, offset);
    return {plan_.segments[end - segment_ends_.begin()].megablock, *end};
  }

  /// What can be decoded on its own: a split megablock, or a block of any other.
  struct Unit {
    size_t megablock;
    size_t block;  ///< Within the megablock.
    size_t from;   ///< In the megablock's sequence.
    size_t size;
  };

  /// In order of megablocks, and of blocks within them.
  [[nodiscard]] const std::vector<Unit>& units() const { return units_; }

  /// The unit's bytes, checked.
  [[nodiscard]] Bytes decode_unit(const Unit& unit, Executor& executor) const;

  /// What decoding the unit takes on one thread.
  [[nodiscard]] u64 memory_for(const Unit& unit) const;

  /// Decodes one unit and delivers it.
  void deliver(const Unit& unit, const WindowTarget& target) const;

 private:
  void open_member_headers();
  void open_repeats();
  void list_units();
  void deliver_member_headers(const WindowTarget& target) const;
  enum class OnDamage { kThrow, kMark };
  struct Decoded {
    Bytes bytes;
    Bytes lost;  // Empty if nothing is.
  };

  [[nodiscard]] Decoded decode_blocks(const Megablock& megablock, size_t first, size_t count, size_t number,
                                      OnDamage on_damage, Executor& executor) const;
  [[nodiscard]] Decoded decode_whole(const Megablock& megablock, size_t number, OnDamage on_damage,
                                     Executor& executor) const;
  [[nodiscard]] Decoded decode_unit(const Unit& unit, OnDamage on_damage, Executor& executor) const;

  const Plan& plan_;
  size_t size_;
  u64 offset_;
  Fetch fetch_;
  Engine engine_;
  Executor& executor_;
  RepeatMap map_;
  Bytes header_list_;
  MemberHeaders member_headers_;
  std::vector<Extents> extents_;
  std::vector<size_t> first_blocks_;  // For each megablock, the number of its first.
  std::vector<u32> segment_ends_;
  std::vector<Unit> units_;
};

inline constexpr const char* kWrongContent = "data integrity error: the restored bytes fail their checksum";

/// The peak while `threads` threads decode a window, its plan, payload and result included.
/// With no threads, it is what the window holds while it waits. For a plan that was left unread, it is the worst case.
u64 decoder_memory(const StoredWindow& window, unsigned threads);

/// What its repeats and member headers take once they are decoded.
u64 opening_memory(const StoredWindow& window);

}  // namespace kbzip
