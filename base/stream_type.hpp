// What a stream holds. Splits and codecs state the kinds that they suit, and the planner joins them by kind.
// Only encoders use kinds, so all of this can change without a change of format.
#pragma once

#include <algorithm>
#include <initializer_list>
#include "base/bytes.hpp"

namespace kbzip {

/// Where a stretch of bytes looks like several kinds, the earlier one wins.
enum class Kind : u8 {
  kUnknown,    ///< Anything, such as a small file or what a deflate stream held.
  kArray,      ///< Binary numbers or records of one width.
  kSequence,   ///< FASTA or FASTQ.
  kMarkup,     ///< XML, HTML or JSON.
  kRecords,    ///< Tables, logs and other text that is rich in numbers.
  kCode,       ///< Machine instructions. Their shape's element is 1 for x86 and 4 for ARM64.
  kProse,      ///< None of those.
  kIndexes,    ///< Tables of small 32-bit integers, at any alignment.
  kScanlines,  ///< Rows of pixels behind PNG's filters.
  kLetters,    ///< Bases or amino acids without their line ends.
  kNames,      ///< Those of sequences, a line each.
  kQualities,  ///< Those of a sequencer's reads.
  kLines,      ///< The lines of one class.
  kTemplate,   ///< Text from which values were taken.
  kCells,      ///< The values of a column, or other bytes that need no further split.
  kPlane,      ///< One byte of each record of an array.
  kResiduals,  ///< Unsigned integers that are mostly small, of the width in their shape.
  kSideTable,  ///< A dictionary that hardly grows with the data.
  kMap,        ///< What steers the other streams.
  kOpaque,     ///< Bits that will not shrink.
};

/// How the planner and the encoder treat a kind. They ask for these, and never for a kind by its name.
enum Trait : u16 {
  kIsPlannedAfresh = 1U << 0U,  ///< It may hold anything, so it is planned like a window.
  kIsUsual = 1U << 1U,          ///< Most input is of this kind. It makes no region, and a trial must gain at once.
  kHasWidth = 1U << 2U,         ///< It is records of one width in bytes.
  kHasRecords = 1U << 3U,       ///< It is text whose records a sample must hold many of.
  kHasLongRecords = 1U << 4U,   ///< Their size shows only in a long probe.
  kHasDictionaries = 1U << 5U,  ///< Its values come back, but later than a sample shows.
  kHasNoLines = 1U << 6U,       ///< A sample is not cut to whole lines.
  kHasRowFilters = 1U << 7U,    ///< Each row has a byte in front, and makes sense only after all rows before it.
  kIsModelled = 1U << 8U,       ///< A thorough codec has a model for it, and wants it in a megablock of its own.
  kIsAlwaysForced = 1U << 9U,   ///< A forced split takes it however short it is.
  kIsFinal = 1U << 10U,         ///< No further split is planned for it.
  kSteersOthers = 1U << 11U,    ///< The other streams of its split mean nothing without it.
  kIsPacked = 1U << 12U,        ///< It is entropy-coded already.
  kHardlyGrows = 1U << 13U,     ///< The whole has little more of it than a sample.
};

constexpr unsigned traits_of(Kind kind) {
  // clang-format off
  switch (kind) {
    case Kind::kUnknown:   return kIsPlannedAfresh;
    case Kind::kArray:     return kHasWidth | kHasNoLines;
    case Kind::kMarkup:    return kHasRecords | kHasLongRecords;
    case Kind::kRecords:   return kHasRecords | kHasDictionaries;
    case Kind::kCode:      return kHasNoLines | kIsModelled;
    case Kind::kProse:     return kIsUsual;
    case Kind::kIndexes:   return kHasNoLines;
    case Kind::kScanlines: return kHasRowFilters;
    case Kind::kTemplate:  return kIsAlwaysForced;
    case Kind::kSideTable: return kHardlyGrows;
    case Kind::kMap:       return kIsFinal | kSteersOthers;
    case Kind::kOpaque:    return kIsFinal | kIsPacked;
    default:               return 0;
  }
  // clang-format on
}

class KindSet {
 public:
  constexpr KindSet(std::initializer_list<Kind> kinds = {}) {
    for (const Kind kind : kinds) bits_ |= 1U << static_cast<unsigned>(kind);
  }
  static constexpr KindSet all() {
    KindSet set;
    set.bits_ = UINT32_MAX;
    return set;
  }
  [[nodiscard]] constexpr bool has(Kind kind) const { return (bits_ >> static_cast<unsigned>(kind) & 1U) != 0; }

 private:
  u32 bits_ = 0;
};

enum class Number : u8 { kUnsigned, kSigned, kFloat, kBrainFloat };

/// How sampled numbers lie. A zero means that it is not known.
struct ArrayShape {
  u32 element = 0;   ///< Bytes in one number.
  u32 channels = 1;  ///< Interleaved numbers in one point.
  u32 row = 0;       ///< Points in a row.
  u32 slab = 0;      ///< Points in one layer of a volume.
  Number number = Number::kUnsigned;
  bool big_endian = false;
  u32 padding = 0;  ///< Bytes after each row.
  u32 offset = 0;   ///< Bytes before the first point.

  [[nodiscard]] size_t point_size() const { return size_t{element} * channels; }
  [[nodiscard]] unsigned bits() const { return 8 * element; }
  /// A row, or a point if there are no rows.
  [[nodiscard]] size_t unit() const { return point_size() * std::max<u32>(row, 1) + padding; }
  [[nodiscard]] bool is_float() const { return number >= Number::kFloat; }
  bool operator==(const ArrayShape&) const = default;
};

struct StreamType {
  Kind kind = Kind::kUnknown;
  ArrayShape shape = {};

  [[nodiscard]] bool has(Trait trait) const { return (traits_of(kind) & trait) != 0; }
  bool operator==(const StreamType&) const = default;
};

}  // namespace kbzip
