#pragma once

#include "base/high_bits.hpp"
#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

/// Decodes one scan, a strip at a time. It is lenient: only writing the scan again shows whether it was sound.
class ScanReader {
 public:
  ScanReader(const Picture& picture, const ScanHeader& scan, View file);

  /// Adds what the scan says to the strip's coefficients. Strips must come in order.
  ScanState read(Strip& strip);

  /// Whether it has met a wrong code or its end, and reads no more.
  [[nodiscard]] bool has_failed() const { return has_failed_; }
  /// Whether any byte was filled with zeros, where T.81 asks for ones.
  [[nodiscard]] bool pads_with_zeros() const { return pads_with_zeros_; }
  /// Reads the padding that ends the scan.
  void finish();

 private:
  class Table {
   public:
    explicit Table(View table);
    /// `bits` has the next ones at its top. Returns the symbol, and 256 times the length.
    [[nodiscard]] u32 look_up(u64 bits) const;

   private:
    static constexpr unsigned kQuickBits = 10;
    std::array<u16, size_t{1} << kQuickBits> quick_{};
    View table_;
  };

  void skip_padding(HighBitReader& in);
  void read_dc(HighBitReader& in, size_t part, Block& block);
  void read_band(HighBitReader& in, const Table& table, Block& block);
  void refine_band(HighBitReader& in, Block& block);
  void begin_empty_run(HighBitReader& in, u32 width, bool is_at_start);

  const Picture& picture_;
  const ScanHeader& scan_;
  Bytes bytes_;  // Without stuffing and restart markers.
  u64 position_ = 0;
  std::vector<Table> dc_tables_;
  std::vector<Table> ac_tables_;
  ScanState state_;
  u32 block_number_ = 0;
  bool ended_with_run_ = false;  // The block before.
  bool has_failed_ = false;
  bool pads_with_zeros_ = false;
};

}  // namespace kbzip::jpeg
