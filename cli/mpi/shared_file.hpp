#pragma once

#include <mpi.h>

#include <string>

#include "base/descriptor.hpp"
#include "cli/mpi/mailbox.hpp"
#include "kbzip/io.hpp"

namespace kbzip::mpi {

/// An existing file, through MPI-IO. Each rank opens it alone, so that no call waits for another rank.
class SharedFile final : public Source {
 public:
  enum Access { kRead, kWrite };

  SharedFile(Mailbox& mailbox, const std::string& path, Access access);
  ~SharedFile() override;
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  size_t read(MutableView buffer) override;
  [[nodiscard]] std::optional<u64> size() const override { return size_; }
  void seek(u64 offset) override { position_ = offset; }
  /// Tells a file from another of the same name on a disk that is not shared.
  [[nodiscard]] i64 modified() const { return modified_; }

  void write_at(u64 offset, View bytes);
  void sync();

 private:
  template <class Call>
  size_t transfer(const char* action, Call call);

  std::mutex& mutex_;
  Descriptor descriptor_;
  MPI_File file_ = MPI_FILE_NULL;
  u64 size_ = 0;
  i64 modified_ = 0;
  u64 position_ = 0;
};

}  // namespace kbzip::mpi
