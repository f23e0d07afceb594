// libbz2's functions for files: those that take a FILE, and those in the manner of zlib.
#include <memory>
#include <new>
#include <string_view>

#include "api/libbz2/exports/file.hpp"

using kbzip::libbz2::File;

namespace {

File* file_of(BZFILE* handle) { return static_cast<File*>(handle); }

/// Tells the caller, and remembers it.
int report(int* out, File* file, int status) {
  if (out != nullptr) *out = status;
  if (file != nullptr) file->latest_status = status;
  return status;
}

template <class Start>
File* open_file(int* status, FILE* stream, bool writes, Start start) {
  std::unique_ptr<File> file(new (std::nothrow) File(stream, writes));
  const int result = stream == nullptr ? BZ_PARAM_ERROR : !file ? BZ_MEM_ERROR : start(*file);
  return report(status, nullptr, result) == BZ_OK ? file.release() : nullptr;
}

int read_from(int* status, File* file, void* buffer, int room) {
  const int result = report(status, file, file == nullptr ? BZ_PARAM_ERROR : file->read(buffer, room));
  return result == BZ_OK || result == BZ_STREAM_END ? room - static_cast<int>(file->stream.avail_out) : 0;
}

/// A file that fails stays open, so that the caller can abandon it.
int close_written(File* file, bool abandons, const std::array<unsigned*, 4>& counters) {
  if (file == nullptr) return BZ_OK;
  if (!file->writes) return report(nullptr, file, BZ_SEQUENCE_ERROR);
  if (std::ferror(file->file) != 0) return report(nullptr, file, BZ_IO_ERROR);
  const auto tell = [&](const std::array<unsigned, 4>& values) {
    for (size_t i = 0; i < values.size(); ++i) {
      if (counters[i] != nullptr) *counters[i] = values[i];
    }
  };
  tell({});
  if (const int status = abandons ? BZ_OK : file->finish_writing(); status != BZ_OK)
    return report(nullptr, file, status);
  const bz_stream& stream = file->stream;
  tell({stream.total_in_lo32, stream.total_in_hi32, stream.total_out_lo32, stream.total_out_hi32});
  delete file;
  return BZ_OK;
}

void close_unless_standard(FILE* stream) {
  if (stream != stdin && stream != stdout) static_cast<void>(std::fclose(stream));
}

/// `open` gets a mode for fopen.
template <class Open>
BZFILE* open_as_zlib_does(const char* mode, Open open) {
  if (mode == nullptr) return nullptr;
  bool writes = false;
  int level = 9;
  for (const char letter : std::string_view(mode)) {
    if (letter == 'r' || letter == 'w') writes = letter == 'w';
    if (letter >= '0' && letter <= '9') level = letter == '0' ? 1 : letter - '0';
  }
  FILE* const stream = open(writes ? "wb" : "rb");
  File* const file = open_file(nullptr, stream, writes, [&](File& opened) {
    return writes ? opened.start_writing(level, 0, 0) : opened.start_reading(0, 0, nullptr, 0);
  });
  if (file == nullptr && stream != nullptr) close_unless_standard(stream);
  return file;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the header is libbz2's.
BZFILE* BZ2_bzWriteOpen(int* status, FILE* stream, int level, int verbosity, int work_factor) {
  return open_file(status, stream, true, [&](File& file) { return file.start_writing(level, verbosity, work_factor); });
}

void BZ2_bzWrite(int* status, BZFILE* handle, void* bytes, int size) {
  File* const file = file_of(handle);
  report(status, file, file == nullptr ? BZ_PARAM_ERROR : file->write(bytes, size));
}

void BZ2_bzWriteClose(int* status, BZFILE* handle, int abandons, unsigned* bytes_in, unsigned* bytes_out) {
  report(status, nullptr, close_written(file_of(handle), abandons != 0, {bytes_in, nullptr, bytes_out, nullptr}));
}

void BZ2_bzWriteClose64(int* status, BZFILE* handle, int abandons, unsigned* in_low, unsigned* in_high,
                        unsigned* out_low, unsigned* out_high) {
  report(status, nullptr, close_written(file_of(handle), abandons != 0, {in_low, in_high, out_low, out_high}));
}

BZFILE* BZ2_bzReadOpen(int* status, FILE* stream, int verbosity, int small, void* unused, int unused_size) {
  return open_file(status, stream, false,
                   [&](File& file) { return file.start_reading(verbosity, small, unused, unused_size); });
}

int BZ2_bzRead(int* status, BZFILE* handle, void* buffer, int room) {
  return read_from(status, file_of(handle), buffer, room);
}

void BZ2_bzReadGetUnused(int* status, BZFILE* handle, void** unused, int* unused_size) {
  File* const file = file_of(handle);
  const int result = file == nullptr                               ? BZ_PARAM_ERROR
                     : file->latest_status != BZ_STREAM_END        ? BZ_SEQUENCE_ERROR
                     : unused == nullptr || unused_size == nullptr ? BZ_PARAM_ERROR
                                                                   : BZ_OK;
  report(status, file, result);
  if (result != BZ_OK) return;
  *unused = file->stream.next_in;
  *unused_size = static_cast<int>(file->stream.avail_in);
}

void BZ2_bzReadClose(int* status, BZFILE* handle) {
  File* const file = file_of(handle);
  if (report(status, file, file != nullptr && file->writes ? BZ_SEQUENCE_ERROR : BZ_OK) == BZ_OK) delete file;
}

BZFILE* BZ2_bzopen(const char* path, const char* mode) {
  return open_as_zlib_does(mode, [&](const char* how) {
    if (path != nullptr && *path != '\0') return std::fopen(path, how);
    return *how == 'w' ? stdout : stdin;
  });
}

BZFILE* BZ2_bzdopen(int descriptor, const char* mode) {
  return open_as_zlib_does(mode, [&](const char* how) { return fdopen(descriptor, how); });
}

int BZ2_bzread(BZFILE* handle, void* buffer, int room) {
  if (file_of(handle)->latest_status == BZ_STREAM_END) return 0;
  int status = BZ_OK;
  const int size = read_from(&status, file_of(handle), buffer, room);
  return status < 0 ? -1 : size;
}

int BZ2_bzwrite(BZFILE* handle, void* bytes, int size) {
  File* const file = file_of(handle);
  return file != nullptr && report(nullptr, file, file->write(bytes, size)) == BZ_OK ? size : -1;
}

/// As in libbz2, this does nothing.
int BZ2_bzflush(BZFILE* /*handle*/) { return 0; }

void BZ2_bzclose(BZFILE* handle) {
  const std::unique_ptr<File> file(file_of(handle));
  if (!file) return;
  if (file->writes) file->finish_writing();
  close_unless_standard(file->file);
}

const char* BZ2_bzerror(BZFILE* handle, int* number) {
  static constexpr std::array kNames{"OK",           "SEQUENCE_ERROR",   "PARAM_ERROR", "MEM_ERROR",
                                     "DATA_ERROR",   "DATA_ERROR_MAGIC", "IO_ERROR",    "UNEXPECTED_EOF",
                                     "OUTBUFF_FULL", "CONFIG_ERROR"};
  *number = std::min(file_of(handle)->latest_status, BZ_OK);
  return kNames[-*number];
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
