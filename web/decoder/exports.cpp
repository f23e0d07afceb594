// What the page's worker calls. Each function returns whether it has succeeded, and otherwise tells the worker why not.
// Sizes and offsets cross as doubles, which are exact up to 8 PiB.
#include <lzma.h>

#include <filesystem>

#include "base/damaged_content.hpp"
#include "base/fail.hpp"
#include "base/null_sink.hpp"
#include "container/kbz/history.hpp"
#include "container/tar/walk.hpp"
#include "kbzip/kbzip.hpp"
#include "web/decoder/open_archive.hpp"

// web/worker/imports.js passes these on to the worker.
extern "C" {
void worker_failure(int kind, const char* message);
void worker_base(const char* name, bool is_found);
void worker_member(const char* name, size_t name_size, const char* link, size_t link_size, char type, double size,
                   unsigned mode, double mtime, double offset, bool is_doubtful);
void worker_finding(const char* message, bool is_damage);
void worker_bytes(const void* bytes, size_t size, unsigned crc);
void worker_progress(double done, double total);
void worker_repaired(double size);
}

namespace kbzip::web {
namespace {

// The worker's name for the place of the user's files.
constexpr const char* kArchiveFolder = "/archives";
// WebAssembly has 4 GiB in all.
constexpr u64 kMemoryLimit = 3584 * kMiB;
constexpr size_t kPieceSize = 4 * kMiB;

std::string path_in_folder(const char* name) { return std::string(kArchiveFolder) + "/" + name; }

Options reading_options() {
  Options options;
  options.threads = 1;
  options.memory_limit = kMemoryLimit;
  options.base_folder = kArchiveFolder;
  return options;
}

std::optional<OpenArchive>& current_archive() {
  static std::optional<OpenArchive> archive;
  return archive;
}

template <class Work>
bool succeeds(Work work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    worker_failure(static_cast<int>(error.kind()), error.what());
  } catch (const std::bad_alloc&) {
    worker_failure(static_cast<int>(ErrorKind::kResources), "the browser gives no more");
  } catch (const std::exception& error) {
    worker_failure(static_cast<int>(ErrorKind::kInternal), error.what());
  }
  return false;
}

void tell_bases(const std::string& path) {
  FileSource file(path);
  History history(reading_options());
  const auto tell = [&] {
    for (const BaseInfo& base : history.sought_bases())
      worker_base(base.name.c_str(), std::filesystem::exists(path_in_folder(base.name.c_str())));
  };
  try {
    open_bases_of(file, history);
  } catch (const Error&) {
    tell();
    throw;
  }
  tell();
}

bool holds_tar(OpenArchive& archive) {
  // Where the start is damaged, a walk may still find members.
  bool is_tar = true;
  survives([&] {
    const View block = archive.block_at(0);
    is_tar = block.size() == tar::kBlock && tar::has_right_checksum(block);
  });
  return is_tar;
}

void list(OpenArchive& archive) {
  const auto size = static_cast<double>(archive.known_size());
  tar::Walk walk(archive, tar::LaterTars::kRead, [](tar::Finding finding, const std::string& message) {
    worker_finding(message.c_str(), finding == tar::Finding::kDamage);
  });
  while (const std::optional<tar::Record> member = walk.next()) {
    const auto offset = static_cast<double>(member->offset);
    worker_member(member->name.data(), member->name.size(), member->link.data(), member->link.size(),
                  static_cast<char>(member->type), static_cast<double>(member->size), member->mode,
                  static_cast<double>(member->mtime.seconds), offset, member->is_doubtful);
    worker_progress(offset, size);
  }
}

/// Hands a file to the worker, with the running CRC that a zip needs.
class FileCopy {
 public:
  explicit FileCopy(OpenArchive& archive) : archive_(archive) {}

  void add(const tar::Extent& extent) {
    add_zeros_up_to(extent.in_file.offset);
    for (u64 done = 0; done < extent.in_file.length;) {
      const View bytes = archive_.some_at(extent.in_tar + done, extent.in_file.length - done);
      if (bytes.empty()) throw DamagedContent("the tar ends within it");
      hand_over(bytes);
      done += bytes.size();
    }
  }

  void add_zeros_up_to(u64 size) {
    if (size_ >= size) return;
    const Bytes zeros(kPieceSize, 0);
    while (size_ < size) hand_over(slice(View(zeros), 0, size - size_));
  }

 private:
  void hand_over(View bytes) {
    crc_ = lzma_crc32(bytes.data(), bytes.size(), crc_);
    size_ += bytes.size();
    worker_bytes(bytes.data(), bytes.size(), crc_);
  }

  OpenArchive& archive_;
  u64 size_ = 0;
  u32 crc_ = 0;
};

void copy_member(OpenArchive& archive, u64 offset) {
  const std::optional<tar::Record> file = tar::HeaderReader(archive).read(offset);
  if (!file) throw DamagedContent("its header is lost");
  FileCopy copy(archive);
  for (const tar::Extent& extent : tar::extents_of(*file, archive)) copy.add(extent);
  copy.add_zeros_up_to(file->size);
}

void copy_all(OpenArchive& archive) {
  FileCopy(archive).add({{0, archive.known_size()}, 0});
  // This throws if the archive is cut short there.
  archive.some_at(archive.known_size(), 1);
}

void test(const std::string& path) {
  FileSource file(path);
  Options options = reading_options();
  options.on_work = [size = static_cast<double>(file.size().value_or(0))](const Progress& done) {
    worker_progress(static_cast<double>(done.bytes_in), size);
    return true;
  };
  NullSink nowhere;
  worker_repaired(static_cast<double>(decompress(file, nowhere, options).repaired_size));
}

}  // namespace

extern "C" {

/// Names the bases that the archive needs, as far as the first that is missing.
bool decoder_tell_bases(const char* name) {
  return succeeds([&] { tell_bases(path_in_folder(name)); });
}

bool decoder_test(const char* name) {
  return succeeds([&] { test(path_in_folder(name)); });
}

/// The functions below work on the archive that this has opened.
bool decoder_open(const char* name) {
  return succeeds([&] { current_archive().emplace(path_in_folder(name), reading_options()); });
}

/// An archive that holds no tar has one member, without a name, at the offset -1.
bool decoder_list() {
  return succeeds([] {
    OpenArchive& archive = current_archive().value();
    if (holds_tar(archive)) return list(archive);
    constexpr unsigned kUsualMode = 0644;
    worker_member("", 0, "", 0, static_cast<char>(tar::Type::kFile), static_cast<double>(archive.known_size()),
                  kUsualMode, 0, -1, false);
  });
}

bool decoder_copy(double offset) {
  return succeeds([&] {
    OpenArchive& archive = current_archive().value();
    offset < 0 ? copy_all(archive) : copy_member(archive, static_cast<u64>(offset));
  });
}
}

}  // namespace kbzip::web
