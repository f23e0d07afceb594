// A block's size, and then its packed bytes.
#include "base/byte_io.hpp"
#include "codec/ac/ac_codec.hpp"
#include "fuzz/fuzzer.hpp"

namespace kbzip::test {

void fuzz(View input) {
  ByteReader in(input);
  Data block(in.varint(200000) + 1);
  ac::decode(in.rest(), block);
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const std::string& name : sample_names()) {
    for (const size_t size : {1, 900, 70000}) {
      Bytes seed;
      put_varint(seed, size - 1);
      seed.append(ac::encode(sample(name, size), Sorter::kPresort));
      if (seed.size() < 4000) all.push_back(copy_of(seed));
    }
  }
  return all;
}

}  // namespace kbzip::test
