// What the fuzzers of far repeats and of bases share.
#pragma once

#include "base/fail.hpp"
#include "fuzz/fuzzer.hpp"

namespace kbzip::test {

/// Each four bytes of `script` add a copy of a stretch of `start`, or of what has been added, with one byte changed.
inline Data edited(const Data& start, View script) {
  constexpr size_t kMostEdits = 12;
  constexpr size_t kStep = 64;
  Data data = start;
  script = slice(script, 0, 4 * kMostEdits);
  for (; script.size() >= 4; script = script.subspan(4)) {
    Data copy = copy_of(slice(View(data), load<u16>(script.data()) % data.size(), 1 + script[2] * kStep));
    copy[script[3] * copy.size() / 256] ^= script[3];
    data.insert(data.end(), copy.begin(), copy.end());
  }
  return data;
}

inline void insist_on_round_trip(const Data& data, const Options& options) {
  try {
    const Data archive = compress(data, options);
    insist(same_bytes(decompress(archive, options), data));
    MemorySource source(archive);
    const size_t middle = data.size() / 2;
    insist(same_bytes(Reader(source, options).read(middle, data.size()), View(data).subspan(middle)));
  } catch (const Error&) {
    insist(false);
  }
}

/// Every way to read an archive that may be damaged.
inline void read_in_every_way(View archive, const Options& options) {
  Data bytes;
  VectorSink sink(bytes);
  survives([&] {
    MemorySource source(archive);
    decompress(source, sink, options);
  });
  survives([&] {
    MemorySource source(archive);
    const Reader reader(source, options);
    static_cast<void>(reader.read(reader.size() - std::min<u64>(reader.size(), 20'000), 20'000));
  });
  MemorySource source(archive);
  recover(source, sink, options);
}

}  // namespace kbzip::test
