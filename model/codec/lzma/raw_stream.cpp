#include "model/codec/lzma/raw_stream.hpp"

#include <algorithm>
#include <new>

#include "base/executor.hpp"
#include "base/fail.hpp"

namespace kbzip::lzma {
namespace {

// The match finder misses the TLB at nearly every step unless it is on huge pages. Each allocation starts with
// its size, which liblzma does not pass back.
constexpr size_t kPrefix = 64;

void* allocate(void* /*opaque*/, size_t count, size_t size) noexcept {
  try {
    size_t bytes = count * size + kPrefix;
    auto* memory = static_cast<u8*>(allocate_memory(bytes));
    store(memory, bytes);
    return memory + kPrefix;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void release(void* /*opaque*/, void* pointer) noexcept {
  if (pointer == nullptr) return;
  u8* memory = static_cast<u8*>(pointer) - kPrefix;
  release_memory(memory, load<size_t>(memory));
}

constexpr lzma_allocator kAllocator{allocate, release, nullptr};

}  // namespace

RawStream::RawStream(Direction direction, const lzma_filter* filters)
    : action_(direction == kEncode ? LZMA_FINISH : LZMA_RUN) {
  stream_.allocator = &kAllocator;
  const lzma_ret status =
      direction == kEncode ? lzma_raw_encoder(&stream_, filters) : lzma_raw_decoder(&stream_, filters);
  if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
  if (status != LZMA_OK) throw Error(ErrorKind::kNewerFormat, "this liblzma lacks a filter that the data needs");
}

bool RawStream::step(View& in, MutableView& out) {
  stream_.next_in = in.data();
  stream_.avail_in = in.size();
  stream_.next_out = out.data();
  stream_.avail_out = out.size();
  const lzma_ret status = lzma_code(&stream_, action_);
  if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
  require(status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR, "LZMA data is corrupt");
  in = in.last(stream_.avail_in);
  out = out.last(stream_.avail_out);
  return status == LZMA_STREAM_END;
}

void RawStream::encode_all(View in, Bytes& out) {
  for (bool ended = false; !ended;) {
    constexpr size_t kBytesPerHeartbeat = 64 * kKiB;
    const size_t room = std::min(in.size() + kKiB, kBytesPerHeartbeat);
    MutableView rest(out.extend(room), room);
    ended = step(in, rest);
    out.resize(out.size() - rest.size());
    if (!ended) heartbeat();
  }
}

lzma_options_lzma preset(int level) {
  lzma_options_lzma options{};
  lzma_lzma_preset(&options, level);
  return options;
}

}  // namespace kbzip::lzma
