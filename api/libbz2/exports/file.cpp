#include "api/libbz2/exports/file.hpp"

#include <algorithm>

#include "api/libbz2/streams.hpp"

namespace kbzip::libbz2 {

File::~File() { writes ? compress_end(&stream) : decompress_end(&stream); }

int File::start_writing(int level, int verbosity, int work_factor) {
  if (verbosity < 0 || verbosity > kMostVerbosity) return BZ_PARAM_ERROR;
  const int status = compress_init(&stream, level, verbosity, work_factor);
  return status == BZ_OK && std::ferror(file) != 0 ? BZ_IO_ERROR : status;
}

int File::write_once(int action) {
  stream.next_out = buffer_.data();
  stream.avail_out = buffer_.size();
  const int status = compress(&stream, action);
  const size_t size = buffer_.size() - stream.avail_out;
  return std::fwrite(buffer_.data(), 1, size, file) == size && std::ferror(file) == 0 ? status : BZ_IO_ERROR;
}

int File::write(void* bytes, int size) {
  if (bytes == nullptr || size < 0) return BZ_PARAM_ERROR;
  if (!writes) return BZ_SEQUENCE_ERROR;
  if (std::ferror(file) != 0) return BZ_IO_ERROR;
  stream.next_in = static_cast<char*>(bytes);
  stream.avail_in = size;
  while (stream.avail_in > 0) {
    if (const int status = write_once(BZ_RUN); status != BZ_RUN_OK) return status;
  }
  return BZ_OK;
}

int File::finish_writing() {
  int status = latest_status == BZ_OK ? BZ_FINISH_OK : BZ_STREAM_END;
  while (status == BZ_FINISH_OK) status = write_once(BZ_FINISH);
  if (status != BZ_STREAM_END) return status;
  return std::fflush(file) == 0 ? BZ_OK : BZ_IO_ERROR;
}

int File::start_reading(int verbosity, int small, const void* unused, int unused_size) {
  if (unused_size < 0 || unused_size > (unused == nullptr ? 0 : BZ_MAX_UNUSED)) return BZ_PARAM_ERROR;
  std::copy_n(static_cast<const char*>(unused), unused_size, buffer_.begin());
  stream.next_in = buffer_.data();
  stream.avail_in = unused_size;
  const int status = decompress_init(&stream, verbosity, small);
  return status == BZ_OK && std::ferror(file) != 0 ? BZ_IO_ERROR : status;
}

bool File::is_at_end() const { return std::ungetc(std::fgetc(file), file) == EOF; }

int File::read(void* buffer, int room) {
  if (buffer == nullptr || room < 0) return BZ_PARAM_ERROR;
  if (writes) return BZ_SEQUENCE_ERROR;
  stream.next_out = static_cast<char*>(buffer);
  stream.avail_out = room;
  while (stream.avail_out > 0) {
    if (stream.avail_in == 0 && std::ferror(file) == 0) {
      stream.next_in = buffer_.data();
      stream.avail_in = std::fread(buffer_.data(), 1, buffer_.size(), file);
    }
    if (std::ferror(file) != 0) return BZ_IO_ERROR;
    if (const int status = decompress(&stream); status != BZ_OK) return status;
    if (stream.avail_in == 0 && stream.avail_out > 0 && is_at_end())
      return std::ferror(file) != 0 ? BZ_IO_ERROR : BZ_UNEXPECTED_EOF;
  }
  return BZ_OK;
}

}  // namespace kbzip::libbz2
