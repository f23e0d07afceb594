// The heap behind Array.
//
// Page faults are the largest hidden cost of a fast compressor: under some hypervisors, touching fresh small pages
// is slower than decoding into them. malloc gives buffers of a block's size back to the kernel and faults them in
// again, so these come from huge-page regions that are reused. The sort and the chain walk, which jump about in
// megabytes, also save a TLB miss a step.
#pragma once

#include <cstddef>

namespace kbzip {

/// Rounds `bytes` up to what was really allocated. Throws std::bad_alloc.
void* allocate_memory(std::size_t& bytes);
void release_memory(void* memory, std::size_t bytes) noexcept;

/// Gives the whole pages among these bytes back to the system. They hold anything afterwards.
void discard_pages(void* memory, std::size_t bytes) noexcept;

}  // namespace kbzip
