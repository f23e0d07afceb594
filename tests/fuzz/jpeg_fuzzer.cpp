// A JPEG for the coder of rows. What it makes must come back, and then the input's last bytes spoil one of its streams.
#include "fuzz/fuzzer.hpp"
#include "support/library_files.hpp"

namespace kbzip::test {

void fuzz(View input) {
  constexpr size_t kSpoilingSize = 8;
  if (input.size() < kSpoilingSize) return;
  const Split& split = *find_split("jpeg");
  const Environment environment{.strength = Strength::kQuick};
  Parts parts = split.propose({.bytes = input, .forced = true, .environment = environment}).front()(input);
  const std::vector<View> streams(parts.streams.begin(), parts.streams.end());
  Data restored(input.size());
  const auto undo = [&] {
    ByteWriter out(restored);
    split.undo(parts.parameters, streams, out, in_turn());
  };
  insist(survives(undo) && same_bytes(restored, input));
  for (View change = input.last(kSpoilingSize); !change.empty(); change = change.subspan(4)) {
    Bytes& stream = parts.streams[change[0] % parts.streams.size()];
    if (!stream.empty()) stream[load<u16>(&change[1]) % stream.size()] ^= change[3];
    survives(undo);
  }
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const bool is_progressive : {false, true}) {
    for (const unsigned restarts : {0, 1, 3}) {
      all.push_back(
          jpeg_of({.width = 140, .height = 20, .is_progressive = is_progressive, .restart_interval = restarts}));
      all.push_back(
          jpeg_of({.width = 9 + 30 * restarts, .height = 33, .components = 1, .is_progressive = is_progressive}));
    }
  }
  for (size_t i = 0; i < all.size(); ++i) all[i] = join({all[i], sample("noise", 8, i)});
  return all;
}

}  // namespace kbzip::test
