#include "model/split/repeats/repeat_list.hpp"

#include "base/byte_io.hpp"

namespace kbzip {

std::vector<Bytes> write_repeats(const Repeats& repeats) {
  std::vector<Bytes> parts(3);
  put_varint(parts[0], repeats.size());
  Repeat before{};
  for (const Repeat& repeat : repeats) {
    put_varint(parts[0], repeat.position - before.end());
    put_varint(parts[1], repeat.length - kShortestRepeat);
    // An edited copy of a file goes on at nearly the same distance.
    put_varint(parts[2], zigzag(repeat.distance - before.distance));
    before = repeat;
  }
  return parts;
}

Repeats read_repeats(View map, size_t size) {
  ByteReader in(map);
  Repeats repeats(in.varint(std::min(size / kShortestRepeat, most_repeats_in(map.size()))));
  for (Repeat& repeat : repeats) repeat.position = in.varint(size);
  for (Repeat& repeat : repeats) repeat.length = in.varint(size) + kShortestRepeat;
  Repeat before{};
  for (Repeat& repeat : repeats) {
    require(u64{before.end()} + repeat.position + repeat.length <= size, "a repeat runs past the end");
    repeat.position += before.end();
    repeat.distance = before.distance + unzigzag<u32>(in.varint(UINT32_MAX));
    require(repeat.distance >= 1 && repeat.distance <= repeat.position, "a repeat has nothing to copy");
    before = repeat;
  }
  in.expect_end();
  return repeats;
}

void replay(const Repeat& repeat, u8* data) {
  const u8* source = data + repeat.position - repeat.distance;
  for (size_t done = 0; done < repeat.length;) {
    const size_t count = std::min(repeat.length - done, repeat.distance + done);
    std::memcpy(data + repeat.position + done, source, count);
    done += count;
  }
}

}  // namespace kbzip
