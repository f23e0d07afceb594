// Four bytes that give the sizes of buffers, and then both an archive and data to compress.
#include "fuzz/fuzzer.hpp"
#include "support/libbz2.hpp"
#include "support/libbz2_pair.hpp"

namespace kbzip::test {

void fuzz(View input) {
  if (input.size() < 4) return;
  Random random(load<u16>(input.data()));
  const size_t most = 2 + load<u16>(&input[2]);
  const BufferSizes sizes = [&] { return random.below(most); };
  // Tiny buffers would take long over a large result.
  size_t calls = 0;
  const BufferSizes growing = [&] { return sizes() + ++calls / 1000 * 100; };
  insist(!compare_decompression(input.subspan(4), growing));
  insist(!compare_compression(slice(input, 4, 50 * most), 1, sizes));
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const char* name : {"prose", "awkward", "records"}) {
    for (const u8 size : {0, 200}) all.push_back(join({{1, 2, size, size}, libbz2_compress(sample(name, 700), 1)}));
  }
  all.push_back(join({{1, 2, 3, 4}, libbz2_compress(Data(250'000, 'a'), 1)}));
  return all;
}

}  // namespace kbzip::test
