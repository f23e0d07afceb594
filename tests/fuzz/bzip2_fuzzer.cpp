// libbz2 cannot bypass its checksums, so they are mended first. Then both must give the same verdict and bytes.
#include "base/fail.hpp"
#include "fuzz/fuzzer.hpp"
#include "model/codec/bzip2/crc.hpp"
#include "model/codec/bzip2/stream.hpp"
#include "support/libbz2.hpp"

namespace kbzip::test {
namespace {

constexpr size_t kLargestResult = 200000;

/// Also cuts off what follows the first stream. Returns false if the stream holds too much to be worth the time.
bool mend_checksums(Data& stream) {
  size_t size = 0;
  survives([&] {
    HighBitReader in(stream, bzip2::kHeaderBits);
    u32 stream_crc = 0;
    while (in.get(bzip2::kMarkerBits) == bzip2::kBlockMarker && size <= kLargestResult) {
      const u64 start = in.position();
      u32 crc = 0;
      bzip2::expand_in_pieces(bzip2::decode_short_block(in).bytes, [&](View piece) {
        crc = bzip2::crc(piece, crc);
        size += piece.size();
      });
      set_bits(stream, start, 32, crc);
      stream_crc = bzip2::combine_crc(stream_crc, crc);
    }
    if (in.position() + 32 > stream.size() * 8) return;
    set_bits(stream, in.position(), 32, stream_crc);
    stream.resize(divide_up(in.position() + 32, 8));
  });
  return size <= kLargestResult;
}

}  // namespace

void fuzz(View input) {
  Data stream = join({bytes_of("BZh"), copy_of(input)});
  if (input.empty() || input[0] < '1' || input[0] > '9' || !mend_checksums(stream)) return;
  Options options;
  options.threads = 1;
  std::optional<Data> ours;
  survives([&] { ours = decompress(stream, options); });
  insist(ours == libbz2_decompress(stream, 2 * kLargestResult));
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const std::string& name : sample_names()) {
    for (const size_t size : {0, 40, 1500})
      all.push_back(copy_of(View(libbz2_compress(sample(name, size), 1)).subspan(3)));
  }
  return all;
}

}  // namespace kbzip::test
