// Reads the marker segments of a JPEG file, as ITU-T T.81 has them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "model/split/detector.hpp"

namespace kbzip::jpeg {

inline constexpr std::string_view kSignature = "\xFF\xD8\xFF";
inline constexpr size_t kCoefficients = 64;
inline constexpr size_t kMostComponents = 4;
inline constexpr u8 kFirstRestart = 0xD0;
inline constexpr u8 kRestartMarkers = 8;
/// A Huffman table is the number of codes of each length, and then their symbols.
inline constexpr size_t kLongestCode = 16;

using Steps = std::array<u16, kCoefficients>;

struct Component {
  u8 id;
  u32 across;  ///< Blocks in an MCU.
  u32 down;
  u8 table;
  u32 columns = 0;  ///< Blocks that hold some of the picture.
  u32 rows = 0;
  Steps steps = {};  ///< Of quantisation, in zigzag order, as they stand at the first scan.
};

struct ScanPart {
  size_t component;
  View dc_table;
  View ac_table;
};

struct ScanHeader {
  std::vector<ScanPart> parts;
  u8 first;  ///< The band of coefficients.
  u8 last;
  bool refines;
  u8 low_bit;
  u32 restart_interval;
  Interval data;  ///< Its entropy-coded bytes.
};

struct Picture {
  bool is_progressive = false;
  u32 mcu_columns = 0;
  u32 mcu_rows = 0;
  std::vector<Component> components;
  std::vector<ScanHeader> scans;
  size_t size = 0;  ///< Up to its end marker, or else the end of its last scan.

  [[nodiscard]] size_t blocks_in_mcu_row() const;
};

enum class ScanData { kPresent, kRemoved };

/// Lenient rules also take stray bytes between segments, equal ids of components, and missing Huffman tables.
enum class Rules { kStrict, kLenient };

/// Reads as far as it understands. Nothing if that is not up to a scan. The result points into `file`.
/// It pays for what it reads from `work`, if there is any.
std::optional<Picture> read_picture(View file, ScanData scan_data, Rules rules = Rules::kLenient, Work* work = nullptr);

/// Where the bytes of FF from `at` on end.
size_t end_of_fill(View file, size_t at);

/// Where the first marker from `at` on starts, but for those of restarts.
size_t end_of_scan_data(View file, size_t at);

}  // namespace kbzip::jpeg
