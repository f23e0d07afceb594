// A window's size, its plan's size, the plan and the payload, so that no frame has to agree with them.
#include "container/kbz/window_decoder.hpp"
#include "container/kbz/window_restorer.hpp"
#include "fuzz/fuzzer.hpp"

namespace kbzip::test {

void fuzz(View input) {
  ByteReader in(input);
  StoredWindow window;
  const size_t size = window.header.size = in.fixed<u16>() + 1;
  const View plan = in.take(in.byte());
  window.plan = read_plan(plan, size, in.varint(kMiB));
  insist(window.plan.version == 1 || same_bytes(write_plan(window.plan), plan) ||
         write_plan(window.plan).size() < plan.size());
  if (window.plan.expansion > kMiB) return;
  Executor in_turn;
  Data bytes(size);
  const auto place = [&](size_t offset, View part) { std::copy(part.begin(), part.end(), bytes.data() + offset); };
  const std::vector<View> packed = cut_payload(window.plan, in.rest());
  WindowDecoder(window, packed, Engine::kPresort, in_turn).decode({.place = place, .lose = place});
  const Bytes whole = decode_window(window, in.rest(), 0, size, Engine::kPresort, in_turn);
  const Bytes part = decode_window(window, in.rest(), size / 2, size / 2 + 1, Engine::kPresort, in_turn);
  insist(part[size / 2] == whole[size / 2]);
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const Data& archive : seed_archives()) {
    MemorySource source(archive);
    Input in(source);
    read_file_header(in);
    const Frame frame = read_frame(in);
    Bytes seed;
    put_fixed<u16>(seed, frame.header.size - 1);
    seed.push_back(frame.body.size());
    seed.append(frame.body);
    put_varint(seed, frame.header.payload_size);
    in.read(seed, frame.header.payload_size);
    all.push_back(copy_of(seed));
  }
  return all;
}

}  // namespace kbzip::test
