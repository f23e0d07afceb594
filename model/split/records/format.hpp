// How text that was cut into records is stored; see docs/format/records.md.
//
// A record is a shape: fixed text with places for cells. Each cell belongs to a column, and each column is coded in the
// way that suits it. The decoder knows nothing of tables, logs or markup, so cutters can change without a change of
// format.
#pragma once

#include <numeric>
#include <span>
#include "base/byte_io.hpp"

namespace kbzip::records {

inline constexpr size_t kMaxColumns = 2048;

/// In a shape, any other byte stands for itself.
enum ShapeCode : u8 {
  kEnd,
  kEscape,    ///< The next byte stands for itself.
  kCell,      ///< A column's number follows.
  kCellFrom,  ///< The same, and then the offset in the record up to which spaces go before the cell.
  kCellUpTo,  ///< The same, but spaces go before the cell so that it ends at the offset.
  kFirstLiteral,
};

enum class Coding : u8 {
  kText,
  kDictionary,  ///< By the order in which values first came.
  kRecent,      ///< The same, counted back from the newest.
  kValues,
  kSteps,
  kNoisyValues,
  kNoisySteps,
};

inline bool is_numeric(Coding coding) { return coding >= Coding::kValues; }
inline bool is_noisy(Coding coding) { return coding >= Coding::kNoisyValues; }
inline bool takes_steps(Coding coding) { return coding == Coding::kSteps || coding == Coding::kNoisySteps; }

/// How a column leans on the latest cell of another, its key.
enum class Link : u8 {
  kNone,
  kAsBefore,   ///< A flag says that a cell is like the one before. There is no key.
  kAsWithKey,  ///< A flag says that it is as last time with this key.
  kSorted,     ///< The cells come in the order of a stable counting sort by the key.
  kOffset,     ///< Numbers count from the key's number, as an end does from its start.
};

inline bool has_flags(Link link) { return link == Link::kAsBefore || link == Link::kAsWithKey; }
inline bool has_key(Link link) { return link >= Link::kAsWithKey; }

/// What a column is stored in.
enum Part : u8 { kFlags, kChoices, kCodes, kText, kPartCount };

/// Short parts share a pool for their kind. Each long one has a stream from kFirstOwn on.
enum Stream : u8 { kDirectory, kShapes, kShapeCodes, kFirstPool, kFirstOwn = kFirstPool + static_cast<u8>(kPartCount) };

/// In place of the byte that ends each text: each has its length in front.
inline constexpr u32 kLengthFirst = 256;

/// For each of `rows`, 1 + the key of the latest key cell in that record or before, or 0 if there is none.
inline Array<u32> align_keys(std::span<const u32> rows, std::span<const u32> key_rows, std::span<const u32> keys) {
  Array<u32> aligned(rows.size());
  size_t next = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    while (next < keys.size() && key_rows[next] <= rows[i]) ++next;
    aligned[i] = next == 0 ? 0 : keys[next - 1] + 1;
  }
  return aligned;
}

/// For each cell, its place after a stable counting sort by keys that are below `key_count`.
inline Array<u32> sorted_places(std::span<const u32> keys, size_t key_count) {
  Array<u32> starts(key_count + 1, 0);
  for (const u32 key : keys) ++starts[key + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Array<u32> places(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) places[i] = starts[keys[i]]++;
  return places;
}

}  // namespace kbzip::records
