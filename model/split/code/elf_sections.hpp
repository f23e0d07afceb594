// ELF's tables, and how some of them follow from others.
#pragma once

#include "model/split/items.hpp"

namespace kbzip::code {

/// As stored, together with the two flags.
enum TableType : u8 {
  kRelocationsWithAddends,
  kRelocations,
  kSymbols,
  kDynamicSymbols,
  kFrames,
  kSymbolNames,
  // These are predicted from the others.
  kSymbolHashes,
  kFrameIndex,
  kRelocatedData,
  kTableTypes,
};
inline constexpr u32 kHasWideWords = 16;
inline constexpr u32 kIsBigEndian = 32;
/// Predicting looks at every pair of a file's tables.
inline constexpr size_t kMostTablesInFile = 32;

struct Section {
  u64 offset;
  u64 size;
  u64 address = 0;
  u32 type = 0;
};

struct Table {
  View bytes;
  u32 type;
  u64 address;

  [[nodiscard]] TableType kind() const { return static_cast<TableType>(type % kHasWideWords); }
  [[nodiscard]] size_t word() const { return (type & kHasWideWords) != 0 ? 8 : 4; }

  /// A field of 4 or 8 bytes.
  [[nodiscard]] u64 get(size_t at, size_t size) const {
    return in_order(size == 8 ? load<u64>(&bytes[at]) : load<u32>(&bytes[at]), size);
  }
  /// From a number to its bytes in this file, or back.
  [[nodiscard]] u64 in_order(u64 value, size_t size) const {
    return (type & kIsBigEndian) != 0 ? __builtin_bswap64(value) >> (64 - 8 * size) : value;
  }
};

/// A record of .eh_frame that describes a function.
struct Frame {
  static constexpr size_t kFixedSize = 16;  ///< Its length, its common record, and the function's start and size.
  size_t size;                              ///< With its length.
  bool describes_function;
};

/// The record at `at`. Whatever is none counts as one that takes the rest.
Frame frame_at(const Table& frames, size_t at);

/// XORs `bytes` with what the tables of its file predict for `table`, so this is its own inverse.
void toggle_prediction(const Table& table, std::span<const Table> file, MutableView bytes);

/// Those that are long enough, and of the data only what its relocations predict.
std::vector<Section> useful_tables(View file, std::span<const Section> sections);

}  // namespace kbzip::code
