#pragma once

#include "api/reader_bytes.hpp"
#include "base/file_source.hpp"
#include "container/parity/repaired_source.hpp"

namespace kbzip::web {

/// What an archive holds, read at any offset. From the first damage on, it is read as its parity mends it.
class OpenArchive final : public tar::TarBytes {
 public:
  OpenArchive(const std::string& path, Options options);

  View some_at(u64 offset, u64 most) override;
  std::optional<u64> start_seeking() override { return known_size(); }
  [[nodiscard]] u64 known_size() const override { return reader_->size(); }

 private:
  void read_from(Source& source);
  bool start_repairing();

  Options options_;
  FileSource file_;
  std::optional<parity::RepairedSource> repaired_;
  std::optional<Reader> reader_;
  std::optional<tar::ReaderBytes> bytes_;
};

}  // namespace kbzip::web
