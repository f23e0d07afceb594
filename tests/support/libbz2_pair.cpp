#include "support/libbz2_pair.hpp"

#include <tuple>

#include "api/libbz2/streams.hpp"
#include "support/libbz2.hpp"

namespace kbzip::test {
namespace {

namespace ours = libbz2;

struct Side {
  template <class Call>
  int call(View input, size_t room, Call step) {
    // Each in its own allocation, so that a sanitizer sees any byte beyond.
    Data in = copy_of(input);
    Data out(room);
    stream.next_in = reinterpret_cast<char*>(in.data());
    stream.avail_in = in.size();
    stream.next_out = reinterpret_cast<char*>(out.data());
    stream.avail_out = room;
    const int status = step(&stream);
    output.insert(output.end(), out.begin(), out.end() - stream.avail_out);
    return status;
  }

  [[nodiscard]] bool wants_room(int status) const { return status == BZ_OK && stream.avail_out == 0; }

  [[nodiscard]] auto counters() const {
    return std::tuple(stream.avail_in, stream.avail_out, stream.total_in_lo32, stream.total_out_lo32);
  }

  bz_stream stream{};
  Data output;
};

std::string difference(const char* what, int expected, int actual) {
  return std::string(what) + ", with the code " + std::to_string(actual) + " for " + std::to_string(expected);
}

/// Repeats an action until its input is taken and it is done. Returns the last code.
int complete(Side& side, int (*compress)(bz_stream*, int), int action, View input, size_t room) {
  for (;;) {
    const int status = side.call(input, room, [&](bz_stream* stream) { return compress(stream, action); });
    input = input.last(side.stream.avail_in);
    const bool goes_on = status == BZ_FLUSH_OK || status == BZ_FINISH_OK || (status == BZ_RUN_OK && !input.empty());
    if (!goes_on) return status;
  }
}

std::optional<std::string> decompress_both(View archive, const BufferSizes& sizes, Side& real, Side& own) {
  constexpr size_t kMostOutput = 4 * kMiB;
  size_t checked_size = 0;
  for (bool has_ended = false; !has_ended && real.output.size() < kMostOutput;) {
    const View input = slice(archive, real.stream.total_in_lo32, sizes());
    const size_t room = sizes();
    int expected = real.call(input, room, BZ2_bzDecompress);
    int actual = own.call(input, room, ours::decompress);
    // A corrupt block gives other garbage in each, so one may have some left when the other reports it.
    while (actual == BZ_DATA_ERROR && real.wants_room(expected)) expected = real.call({}, kMiB, BZ2_bzDecompress);
    while (expected == BZ_DATA_ERROR && own.wants_room(actual)) actual = own.call({}, kMiB, ours::decompress);
    if (actual != expected) return difference("another code", expected, actual);
    if (actual < 0) break;
    if (!real.wants_room(expected)) checked_size = real.output.size();
    if (own.counters() != real.counters()) return difference("other counters", expected, actual);
    has_ended = actual == BZ_STREAM_END || (real.stream.total_in_lo32 == archive.size() && real.stream.avail_out > 0);
  }
  return starts_with(own.output, View(real.output).first(checked_size)) ? std::nullopt : std::optional("other data");
}

std::optional<std::string> compress_both(View data, const BufferSizes& sizes, Side& real, Side& own) {
  constexpr int kNoAction = 7;
  constexpr std::array kActions{BZ_RUN, BZ_RUN, BZ_RUN, BZ_RUN, BZ_RUN, BZ_FLUSH, kNoAction};
  for (size_t done = 0, calls_after_end = 0; calls_after_end < 2;) {
    const View input = slice(data, done, sizes());
    const bool is_last = done + input.size() == data.size();
    const int action = is_last ? BZ_FINISH : kActions[sizes() % kActions.size()];
    const size_t room = std::max<size_t>(1, sizes());
    // Either may still hold output, which makes a call without input do something.
    if (action == BZ_RUN && input.empty() && done != 0) continue;
    const int expected = complete(real, BZ2_bzCompress, action, input, room);
    const int actual = complete(own, ours::compress, action, input, room);
    if (actual != expected) return difference("another code", expected, actual);
    if (own.stream.total_in_lo32 != real.stream.total_in_lo32 || own.stream.total_out_lo32 != own.output.size())
      return difference("other counters", expected, actual);
    done = real.stream.total_in_lo32;
    calls_after_end += is_last ? 1 : 0;
  }
  return libbz2_decompress(own.output, data.size()) == copy_of(data) ? std::nullopt : std::optional("other data");
}

}  // namespace

std::optional<std::string> compare_decompression(View archive, const BufferSizes& sizes) {
  Side real;
  Side own;
  BZ2_bzDecompressInit(&real.stream, 0, 0);
  ours::decompress_init(&own.stream, 0, 0);
  std::optional<std::string> found = decompress_both(archive, sizes, real, own);
  BZ2_bzDecompressEnd(&real.stream);
  ours::decompress_end(&own.stream);
  return found;
}

std::optional<std::string> compare_compression(View data, int level, const BufferSizes& sizes) {
  Side real;
  Side own;
  BZ2_bzCompressInit(&real.stream, level, 0, 0);
  ours::compress_init(&own.stream, level, 0, 0);
  std::optional<std::string> found = compress_both(data, sizes, real, own);
  BZ2_bzCompressEnd(&real.stream);
  ours::compress_end(&own.stream);
  return found;
}

}  // namespace kbzip::test
