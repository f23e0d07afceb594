// Chooses the streams to open where there is no time for all.
//
// Work is counted from a stream's sizes and its header, so that it depends on the data alone. It stands for both
// directions, which each hash and code every plain byte, and search for the tokens of every deflated one. A unit takes
// about as long as parallel bzip2 does for one byte that will not shrink.
//
// No size tells how long the matcher's chains will be: in some pictures, they are a hundred times the usual. So each
// piece also gets a limit on the matcher's steps.
#pragma once

#include "model/split/deflate/finder.hpp"

namespace kbzip::deflate {

u64 work_for(const DeflatePiece& piece);

/// Drops the pieces that the scan's limits do not cover. Those that gain most for their work stay.
void keep_within_budget(std::vector<FoundStream>& streams, const Scan& scan);

}  // namespace kbzip::deflate
