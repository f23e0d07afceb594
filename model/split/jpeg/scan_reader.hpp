// Decodes one scan, a strip at a time. It is lenient: only writing the scan again shows whether it was sound.
#pragma once

#include "base/cpu.hpp"
#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

class HuffmanTable {
 public:
  struct Entry {
    u8 with_value;  ///< The length of the code and of the bits that follow it. 0 if the code is too long to be quick.
    u8 length;
    u8 zeros;  ///< The halves of the symbol.
    u8 size;
  };

  explicit HuffmanTable(View table);

  /// `bits` has the next ones at its top.
  [[nodiscard]] Entry look_up_quickly(u64 bits) const { return quick_[bits >> (64 - kQuickBits)]; }
  /// Reports damage if there is no such code.
  [[nodiscard]] Entry look_up_slowly(u64 bits) const;

 private:
  static constexpr unsigned kQuickBits = 10;

  std::array<Entry, size_t{1} << kQuickBits> quick_{};
  View table_;
};

/// A scan, and how far it has been read.
struct ScanReading {
  /// The end of the data is looked for only between blocks, and a block has no more bytes than this.
  static constexpr size_t kSlack = 512;

  ScanReading(const Picture& picture, const ScanHeader& scan, View file);

  /// Adds what the scan says to the strip's coefficients. Strips must come in order.
  ScanState read(Strip& strip, Tier tier = active_tier());
  /// What the next strip's state will have as its `empty_run`.
  [[nodiscard]] u32 overhang() const { return has_failed ? 0 : state.empty_run; }
  /// Goes on to the next byte.
  void skip_padding();

  const Picture& picture;
  const ScanHeader& scan;
  Bytes bytes;  ///< Without stuffing and restart markers, and then kSlack zeros.
  u64 bit_count = 0;
  std::vector<Fill> fills;
  std::vector<HuffmanTable> dc_tables;
  std::vector<HuffmanTable> ac_tables;

  u64 position = 0;
  ScanState state;
  bool ended_with_run = false;   ///< The block before.
  bool has_failed = false;       ///< It has met a wrong code or its end, and reads no more.
  bool pads_with_zeros = false;  ///< Where T.81 asks for ones.
};

/// Reports damage where it cannot go on.
template <Tier kTier>
void read_scan_kernel(ScanReading& reading, Strip& strip);

}  // namespace kbzip::jpeg
