// Uses every public name that release 1.1 added.
#include <kbzip/kbzip.h>
#include <kbzip/kbzip.hpp>

#include <chrono>
#include <vector>

namespace {

using Data = std::vector<std::uint8_t>;

int append(void* sink, const void* bytes, size_t size) {
  kbzip::VectorSink(*static_cast<Data*>(sink)).write({static_cast<const std::uint8_t*>(bytes), size});
  return 0;
}

bool works_in_cpp(const Data& data) {
  kbzip::Options options;
  options.splits = kbzip::kSplitTar | kbzip::kSplitDeflate | kbzip::kSplitRecords | kbzip::kSplitMarkup |
                   kbzip::kSplitSequences | kbzip::kSplitSamples | kbzip::kSplitFloats | kbzip::kSplitCode;
  options.codec = kbzip::Codec::kCm;
  options.extreme = false;
  options.window_size = kbzip::kLongWindow;
  options.format = kbzip::Format::kBz2;
  options.multi_stream = true;
  options.flush_timeout = std::chrono::milliseconds(0);
  options.cache_size = 1 << 20;
  options.on_work = [](const kbzip::Progress& done) { return done.bytes_in < 1 << 20; };

  Data archive;
  kbzip::VectorSink archive_sink(archive);
  kbzip::Compressor compressor(archive_sink, options);
  compressor.write(data);
  compressor.flush();
  Data restored;
  kbzip::VectorSink sink(restored);
  kbzip::Decompressor decompressor(sink);
  decompressor.write(archive);
  decompressor.flush();
  if (compressor.finish().bytes_in != decompressor.finish().bytes_out || restored != data) return false;

  kbzip::MemorySource source(archive);
  const kbzip::ArchiveInfo info = kbzip::inspect_any(source, options);
  const kbzip::Reader reader(source, options, kbzip::make_index(source, options));
  size_t members = 0;
  kbzip::for_each_member(reader, [&](const kbzip::TarMember& member) {
    members += member.path.size() + member.link.size() + member.data.length + member.type;
  });
  return info.format == kbzip::Format::kBz2 && info.windows[0].megablocks[0].contents.empty() && members == 0 &&
         source.is_ready_within(std::chrono::milliseconds(1)) && !reader.ignored_index() &&
         reader.size() == data.size() && reader.read(1, restored) == data.size() - 1 && reader.read(5, 3) == Data(3) &&
         kbzip::index_path("a.bz2") == "a.bz2.kbi";
}

bool works_in_c(const Data& data) {
  Data archive;
  Data restored;
  kbzip_compressor* compressor = nullptr;
  kbzip_decompressor* decompressor = nullptr;
  kbzip_reader* reader = nullptr;
  size_t filled = 0;
  const bool works =
      kbzip_compressor_new(append, &archive, nullptr, &compressor) == KBZIP_OK &&
      kbzip_compressor_write(compressor, data.data(), data.size()) == KBZIP_OK &&
      kbzip_compressor_flush(compressor) == KBZIP_OK && kbzip_compressor_finish(compressor) == KBZIP_OK &&
      kbzip_decompressor_new(append, &restored, nullptr, &decompressor) == KBZIP_OK &&
      kbzip_decompressor_write(decompressor, archive.data(), archive.size()) == KBZIP_OK &&
      kbzip_decompressor_flush(decompressor) == KBZIP_OK && kbzip_decompressor_finish(decompressor) == KBZIP_OK &&
      kbzip_reader_open("", nullptr, &reader) == KBZIP_IO &&
      kbzip_reader_open_memory(archive.data(), archive.size(), nullptr, &reader) == KBZIP_OK &&
      kbzip_reader_read(reader, 0, restored.data(), restored.size(), &filled) == KBZIP_OK &&
      filled == kbzip_reader_size(reader);
  kbzip_compressor_free(compressor);
  kbzip_decompressor_free(decompressor);
  kbzip_reader_free(reader);
  return works && restored == data;
}

}  // namespace

int main() {
  const Data empty_tar(1024);
  return works_in_cpp(empty_tar) && works_in_c(empty_tar) ? 0 : 1;
}
