// An archive for a Reader, which must agree with a plain decoding. After a first byte of 'I', it is an index instead.

#include <vector>

#include "container/bz2/block_index.hpp"
#include "fuzz/fuzzer.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

const Data& indexed_archive() {
  static const Data archive = [] {
    Options options;
    options.format = Format::kBz2;
    return compress(sample("prose", 900), options);
  }();
  return archive;
}

}  // namespace

void fuzz(View input) {
  const bool is_index = !input.empty() && input[0] == 'I';
  const View archive = is_index ? View(indexed_archive()) : input;
  MemorySource source(archive);
  const Reader reader(source, modest_options(), is_index ? input.subspan(1) : View());
  if (reader.size() > kMiB) return;
  const Data part = reader.read(reader.size() / 3, 700);
  Data whole;
  if (!is_index && survives([&] { whole = decompress(archive, modest_options()); }) && whole.size() == reader.size())
    insist(same_bytes(part, slice(View(whole), whole.size() / 3, 700)));
  for_each_member(reader, [&](const TarMember& member) { insist(member.data.length <= reader.size()); });
}

std::vector<Data> seeds() {
  std::vector<Data> all = seed_archives();
  MemorySource source(indexed_archive());
  all.push_back(join({{'I'}, make_index(source)}));
  for (const Format format : {Format::kKbz, Format::kBz2, Format::kLz}) {
    Options options;
    options.format = format;
    all.push_back(compress(tar_of({{"a", sample("period", 3000)}, {"b", sample("repeats", 900)}}), options));
  }
  return all;
}

}  // namespace kbzip::test
