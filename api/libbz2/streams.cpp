#include "api/libbz2/streams.hpp"

#include <cstdlib>
#include <memory>
#include <new>

#include "api/libbz2/compressor.hpp"
#include "api/libbz2/decompressor.hpp"
#include "base/platform/process.hpp"
#include "kbzip/options.hpp"

namespace kbzip::libbz2 {
namespace {

constexpr int kMostWorkFactor = 250;

/// The only thing that comes from `bzalloc`.
struct State {
  const bz_stream* owner;  // A copy of a stream is refused.
  std::unique_ptr<Compressor> compressor;
  std::unique_ptr<Decompressor> decompressor;
  bool is_out_of_memory = false;
};

State* state_of(const bz_stream* stream) {
  State* const state = stream == nullptr ? nullptr : static_cast<State*>(stream->state);
  return state != nullptr && state->owner == stream ? state : nullptr;
}

unsigned threads_asked_for() {
  const char* const text = platform::trusted_variable("KBZIP_THREADS");
  return text == nullptr ? 1 : std::clamp<long>(std::strtol(text, nullptr, 10), 1, kMaxThreads);
}

template <class Fill>
int start(bz_stream& stream, Fill fill) noexcept try {
  if (stream.bzalloc == nullptr)
    stream.bzalloc = [](void* /*opaque*/, int count, int size) { return std::malloc(size_t{1} * count * size); };
  if (stream.bzfree == nullptr) stream.bzfree = [](void* /*opaque*/, void* memory) { std::free(memory); };
  State state{&stream, nullptr, nullptr};
  fill(state);
  void* const memory = stream.bzalloc(stream.opaque, sizeof state, 1);
  if (memory == nullptr) return BZ_MEM_ERROR;
  stream.state = new (memory) State(std::move(state));
  stream.total_in_lo32 = 0;
  stream.total_in_hi32 = 0;
  stream.total_out_lo32 = 0;
  stream.total_out_hi32 = 0;
  return BZ_OK;
} catch (...) {
  return BZ_MEM_ERROR;
}

/// Damage has a code of its own, so only memory is left to fail. Input may be lost then, so the stream stays failed.
template <class Step>
int guarded(State& state, Step step) noexcept try {
  return state.is_out_of_memory ? BZ_MEM_ERROR : step();
} catch (...) {
  state.is_out_of_memory = true;
  return BZ_MEM_ERROR;
}

int end(bz_stream* stream) {
  State* const state = state_of(stream);
  if (state == nullptr) return BZ_PARAM_ERROR;
  state->~State();
  stream->bzfree(stream->opaque, std::exchange(stream->state, nullptr));
  return BZ_OK;
}

}  // namespace

int compress_init(bz_stream* stream, int level, int /*verbosity*/, int work_factor) noexcept {
  if (stream == nullptr || level < 1 || level > bzip2::kMaxLevel || work_factor < 0 || work_factor > kMostWorkFactor)
    return BZ_PARAM_ERROR;
  return start(*stream,
               [&](State& state) { state.compressor = std::make_unique<Compressor>(level, threads_asked_for()); });
}

int compress(bz_stream* stream, int action) noexcept {
  State* const state = state_of(stream);
  if (state == nullptr || !state->compressor) return BZ_PARAM_ERROR;
  return guarded(*state, [&] { return state->compressor->run(*stream, action); });
}

int compress_end(bz_stream* stream) noexcept { return end(stream); }

int decompress_init(bz_stream* stream, int verbosity, int small) noexcept {
  if (stream == nullptr || small < 0 || small > 1 || verbosity < 0 || verbosity > kMostVerbosity) return BZ_PARAM_ERROR;
  return start(*stream, [](State& state) { state.decompressor = std::make_unique<Decompressor>(); });
}

int decompress(bz_stream* stream) noexcept {
  State* const state = state_of(stream);
  if (state == nullptr || !state->decompressor) return BZ_PARAM_ERROR;
  return guarded(*state, [&] { return state->decompressor->run(*stream); });
}

int decompress_end(bz_stream* stream) noexcept { return end(stream); }

}  // namespace kbzip::libbz2
