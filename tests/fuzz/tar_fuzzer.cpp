// A tar, plain or compressed, through all that kbztar does without writing files. The last byte picks the way.
#include <unistd.h>

#include "base/platform/files.hpp"
#include "base/scratch_file.hpp"
#include "container/tar/header_writer.hpp"
#include "fuzz/fuzzer.hpp"
#include "kbzip/folder.hpp"
#include "support/files.hpp"

namespace kbzip::test {
namespace {

/// A sparse file may be of any size.
class BoundedSink final : public Sink {
 public:
  void write(View bytes) override {
    size_ += bytes.size();
    if (size_ > kMiB) throw Error(ErrorKind::kCancelled, "enough");
  }

 private:
  u64 size_ = 0;
};

/// Nobody could guess a header's checksum.
Data with_right_checksums(View input) {
  Data tar = copy_of(input);
  for (size_t at = 0; at + tar::kBlock <= tar.size(); at += tar::kBlock) {
    const MutableView block = MutableView(tar).subspan(at, tar::kBlock);
    if (!starts_with(tar::kMagic.of(block), bytes_of("ust"))) continue;
    const auto [offset, length] = tar::kChecksum;
    const auto sum = static_cast<unsigned>(tar::checksum_of(block));
    static_cast<void>(std::snprintf(reinterpret_cast<char*>(&block[offset]), length, "%06o", sum));
  }
  return tar;
}

}  // namespace

void fuzz(View input) {
  if (input.empty()) return;
  const u8 way = input.back();
  const Descriptor file = platform::make_memory_file();
  insist(write_at(file.get(), 0, with_right_checksums(input.first(input.size() - 1))));
  const folder::ArchiveFile archive(file.get(), "");
  folder::ReadSettings settings;
  settings.options = modest_options();
  settings.complain = [](folder::Trouble /*trouble*/, const std::string& /*message*/) {};
  settings.ignores_zeros = (way & 4U) != 0;
  if ((way & 8U) != 0) settings.members.push_back({.names = {"*b*"}, .has_wildcards = true});
  BoundedSink sink;
  if (way % 4 == 0)
    folder::list(
        archive, [](const TarEntry& /*member*/) {}, settings);
  if (way % 4 == 1) folder::test(archive, settings);
  if (way % 4 == 2) folder::write_members(archive, sink, settings);
  if (way % 4 == 3) folder::explain(archive, settings);
}

std::vector<Data> seeds() {
  tar::Record odd;
  odd.name = std::string(150, 'b') + "/\xFF";
  odd.mtime = {-5, 7};
  odd.attributes = {{"user.a", "b"}};
  odd.access_list = "user::rw-,user:1:r--,group::r--,mask::r--,other::---";
  tar::Record link;
  link.name = "b2";
  link.type = tar::Type::kHardLink;
  link.link = "a";
  tar::Record sparse;
  sparse.name = "b3";
  sparse.size = 5000;
  sparse.holes = tar::Record::Holes::kMapInData;
  sparse.map = {{512, 512}};
  const Data plain = tar_of({{"a", sample("prose", 300)}, {"b", {}}});
  const Data start = copy_of(View(plain).first(3 * tar::kBlock));
  const Data end(tar::kEndSize);
  std::vector<Data> tars{plain, gzip_of(plain), compress(plain), join({start, end, start})};
  for (const tar::Record& record : {odd, link, sparse}) {
    Bytes headers;
    tar::write_headers(record, headers);
    tars.push_back(join({start, copy_of(headers), Data(record.map.size() * tar::kBlock, 'x'), end}));
  }
  std::vector<Data> all;
  for (const Data& tar : tars) {
    for (const u8 way : {0, 1, 2, 3, 14}) all.push_back(join({tar, {way}}));
  }
  return all;
}

}  // namespace kbzip::test
