// Some rows of a picture, as the quantised coefficients of all its components.
//
// A picture is never held whole. Each strip notes where every scan stood at its start, so it can be written again
// without the others, on any thread.
#pragma once

#include "model/split/jpeg/markers.hpp"

namespace kbzip::jpeg {

/// In zigzag order.
using Block = std::array<std::int16_t, kCoefficients>;

struct Plane {
  size_t columns;
  size_t rows;
  Array<Block> blocks;
};

struct Strip {
  /// Of zeros, for `count` rows of MCUs from `first_row`, or as many as there are.
  Strip(const Picture& picture, size_t first_row, size_t count)
      : first_row(first_row), rows(std::min(count, picture.mcu_rows - first_row)) {
    for (const Component& component : picture.components) {
      const size_t columns = size_t{picture.mcu_columns} * component.across;
      planes.push_back({columns, rows * component.down, Array<Block>(columns * rows * component.down, {})});
    }
  }

  size_t first_row;
  size_t rows;
  std::vector<Plane> planes;
};

/// What one scan needs to know about one strip, beside its coefficients.
struct ScanState {
  u32 first_bit = 0;  ///< Where in a byte it starts.
  u32 empty_run = 0;  ///< Blocks at its start that an end-of-band code of an earlier strip covers.
  std::array<i32, kMostComponents> previous_dc{};
  /// The strip's blocks, counted from 0, at which the encoder began a new run of empty bands without need.
  std::vector<u32> run_breaks;

  bool operator==(const ScanState&) const = default;
};

/// Bytes of FF that stand before one of a scan's restart markers.
struct Fill {
  u32 restart;  ///< Its number in the scan, from 0.
  u32 length;
};

/// Calls `restart(number from 0)` where the scan has one, and `visit(part, block)` for each block.
template <class AnyStrip, class Restart, class Visit>
[[gnu::always_inline]] inline void visit_blocks(const Picture& picture, const ScanHeader& scan, AnyStrip& strip,
                                                Restart&& restart, Visit&& visit) {
  // A scan of one component goes through its blocks as they lie, and leaves out those that only pad an MCU.
  const bool is_interleaved = scan.parts.size() > 1;
  const Component& only = picture.components[scan.parts[0].component];
  const size_t columns = is_interleaved ? picture.mcu_columns : only.columns;
  const size_t first_row = is_interleaved ? strip.first_row : strip.first_row * only.down;
  const size_t end_row =
      is_interleaved ? first_row + strip.rows : std::min<size_t>(only.rows, first_row + strip.rows * only.down);
  struct InUnit {
    size_t part;
    decltype(strip.planes[0].blocks.data()) first;
    size_t per_column;
    size_t per_row;
  };
  std::vector<InUnit> unit_blocks;
  for (size_t part = 0; part < scan.parts.size(); ++part) {
    const Component& component = picture.components[scan.parts[part].component];
    auto& plane = strip.planes[scan.parts[part].component];
    const size_t across = is_interleaved ? component.across : 1;
    const size_t down = is_interleaved ? component.down : 1;
    for (size_t i = 0; i < across * down; ++i)
      unit_blocks.push_back(
          {part, &plane.blocks[i / across * plane.columns + i % across], across, down * plane.columns});
  }
  const size_t interval = scan.restart_interval;
  size_t unit = first_row * columns;
  size_t next_restart = interval == 0 ? SIZE_MAX : std::max<size_t>(1, divide_up(unit, interval)) * interval;
  for (size_t row = 0; first_row + row < end_row; ++row) {
    for (size_t column = 0; column < columns; ++column, ++unit) {
      if (unit == next_restart) {
        restart(unit / interval - 1);
        next_restart += interval;
      }
      for (const InUnit& block : unit_blocks)
        visit(block.part, block.first[row * block.per_row + column * block.per_column]);
    }
  }
}

/// Bit k is set where coefficient k is at least `least` from 0.
inline u64 mask_from(const Block& block, std::int16_t least) {
  std::array<u8, kCoefficients> flags;
  const auto lowest = static_cast<std::int16_t>(-least);
  for (size_t k = 0; k < kCoefficients; ++k)
    flags[k] = static_cast<u8>(block[k] >= least) | static_cast<u8>(block[k] <= lowest);
  u64 mask = 0;
  for (size_t k = 0; k < kCoefficients; k += 8) mask |= (load<u64>(&flags[k]) * 0x0102040810204080 >> 56U) << k;
  return mask;
}

/// The bits from `first` to `last`.
inline u64 band_mask(unsigned first, unsigned last) { return UINT64_MAX << first & UINT64_MAX >> (63 - last); }

/// Calls `visit(symbol, code, length)` for each code of a Huffman table, which may be missing.
template <class Visit>
void visit_codes(View table, Visit&& visit) {
  size_t next = kLongestCode;
  for (u32 length = 1, code = 0; length <= kLongestCode && !table.empty(); ++length, code *= 2) {
    for (size_t i = 0; i < table[length - 1]; ++i) visit(table[next++], code++, length);
  }
}

/// The symbol for sixteen zeros. Any other with a size of 0 ends the band.
inline constexpr u8 kZeroRun = 0xF0;

}  // namespace kbzip::jpeg
