// Facts of the bzip2 format.
#pragma once

#include "base/bytes.hpp"

namespace kbzip::bzip2 {

inline constexpr std::string_view kSignature = "BZh";  // Followed by the level as a digit.
inline constexpr u64 kBlockMarker = 0x314159265359;
inline constexpr u64 kEndMarker = 0x177245385090;
inline constexpr unsigned kMarkerBits = 48;

// The fields that follow a block's marker, in their order.
inline constexpr unsigned kCrcBits = 32;
inline constexpr unsigned kRandomisedBits = 1;
inline constexpr unsigned kOriginBits = 24;
inline constexpr unsigned kMapRowBits = 16;  // One row says which of 16 further rows of used bytes follow.
inline constexpr unsigned kTableCountBits = 3;
inline constexpr unsigned kSelectorCountBits = 15;
inline constexpr unsigned kFirstLengthBits = 5;  // Of each table.
inline constexpr unsigned kBitsBeforeMap = kCrcBits + kRandomisedBits + kOriginBits;

inline constexpr int kMaxLevel = 9;
inline constexpr size_t kBytesPerLevel = 100000;
inline constexpr size_t kMaxBlockSize = kMaxLevel * kBytesPerLevel;

inline constexpr unsigned kGroupSize = 50;
inline constexpr unsigned kMinTables = 2;
inline constexpr unsigned kMaxTables = 6;
inline constexpr unsigned kMaxAlphabet = 258;  // Two run digits, ranks 1 to 255, and the end of the block.
inline constexpr unsigned kMaxCodeLength = 20;

/// The stream's checksum after one more block.
constexpr u32 combine_crc(u32 stream_crc, u32 block_crc) { return std::rotl(stream_crc, 1) ^ block_crc; }

}  // namespace kbzip::bzip2
