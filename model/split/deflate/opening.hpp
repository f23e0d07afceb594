#pragma once

#include <span>
#include "model/split/deflate/finder.hpp"

namespace kbzip::deflate {

/// The streams of the deflate split. Plain bytes take those from kFirstPlain on.
enum Stream : u8 { kMap, kCorrections, kRest, kFirstPlain };

inline constexpr size_t kMostPieces = 65536;
/// The others are for lead-ins.
inline constexpr size_t kMostOpenedPieces = kMostPieces / 2;

/// Undoes the pieces, whose runs count in a window from which `extents` gathers `data`. A piece stays as it is unless
/// it has been remade and compared, and costs little to correct.
Parts open_pieces(View data, const Extents& extents, std::span<const DeflatePiece> pieces, bool forced,
                  Executor& executor);

}  // namespace kbzip::deflate
