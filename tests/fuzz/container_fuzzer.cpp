// Whole files through every way of reading them. The last byte picks the way.
#include "fuzz/fuzzer.hpp"

namespace kbzip::test {

void fuzz(View input) {
  if (input.empty()) return;
  const u8 way = input.back();
  MemorySource source(input.first(input.size() - 1));
  Data bytes;
  VectorSink sink(bytes);
  if (way % 4 == 0) decompress(source, sink, modest_options());
  if (way % 4 == 1) decompress_range(source, {way * u64{9}, way}, sink, modest_options());
  if (way % 4 == 2) recover(source, sink, modest_options());
  if (way % 4 == 3) inspect(source);
}

std::vector<Data> seeds() {
  std::vector<Data> all = seed_archives();
  Options lzip;
  lzip.format = Format::kLz;
  all.insert(all.begin(), 2, join({compress(sample("prose", 500), lzip), compress(sample("runs", 500), lzip)}));
  for (size_t i = 0; i < all.size(); ++i) all[i].push_back(i);
  return all;
}

}  // namespace kbzip::test
