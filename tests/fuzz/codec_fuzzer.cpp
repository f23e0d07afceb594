// A codec's number, a block's size, and then its packed bytes.

#include <array>
#include <string>
#include <vector>

#include "base/byte_io.hpp"
#include "fuzz/fuzzer.hpp"
#include "model/codec/coder.hpp"

namespace kbzip::test {

void fuzz(View input) {
  ByteReader in(input);
  const Coder& coder = all_coders()[in.byte() % all_coders().size()];
  Data block(in.varint(coder.id == CoderId::kCm ? 2000 : 200000) + 1);
  coder.decode(in.rest(), block, Engine::kPresort);
}

std::vector<Data> seeds() {
  const std::array<StreamType, 6> types{{{},
                                         {Kind::kCode, {1}},
                                         {Kind::kLetters},
                                         {Kind::kQualities, {1, 1, 9}},
                                         {Kind::kResiduals, {1, 1, 9}},
                                         {Kind::kResiduals, {4, 1, 9}}}};
  std::vector<Data> all;
  for (const Coder& coder : all_coders()) {
    for (const std::string& name : sample_names()) {
      const size_t size = coder.id == CoderId::kAc && all.size() % 2 == 0 ? 70000 : 300;
      Bytes seed(1, static_cast<u8>(coder.id));
      put_varint(seed, size - 1);
      seed.append(coder.encode(sample(name, size), types[all.size() % types.size()], {}));
      all.push_back(copy_of(slice(View(seed), 0, 4000)));
    }
  }
  return all;
}

}  // namespace kbzip::test
