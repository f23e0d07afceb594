// A split's number, the size, and then its parameters and streams with 0xFE between them.
#include "fuzz/fuzzer.hpp"
#include "model/split/registry.hpp"
#include "support/split_cases.hpp"

namespace kbzip::test {

constexpr u8 kDivider = 0xFE;

void fuzz(View input) {
  ByteReader in(input);
  const Split& split = all_splits()[in.byte() % all_splits().size()];
  Data restored(in.fixed<u16>());
  // Each in its own allocation, so that the sanitizer sees a read past its end.
  std::vector<Data> pieces(1);
  for (const u8 byte : in.rest()) byte == kDivider ? void(pieces.emplace_back()) : pieces.back().push_back(byte);
  if (pieces.size() < 2 || pieces.size() > 1 + kMaxStreams) return;
  const std::vector<Data> exact = pieces;
  const std::vector<View> streams(exact.begin() + 1, exact.end());
  ByteWriter out(restored);
  split.undo(exact[0], streams, out, in_turn());
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (size_t i = 0; i < all_splits().size(); ++i) {
    for (const std::string& name : sample_names()) {
      const Parts parts = forced_transforms(all_splits()[i], sample(name, 20000)).front()(sample(name, 512));
      all.push_back(join({{static_cast<u8>(i), 0, 2}, copy_of(parts.parameters)}));
      for (const Bytes& stream : parts.streams) all.back() = join({all.back(), {kDivider}, copy_of(stream)});
    }
  }
  return all;
}

}  // namespace kbzip::test
