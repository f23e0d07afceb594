#pragma once

#include <string>

#include "base/spool.hpp"
#include "cli/files/input_file.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::cli {

/// An input as a Reader, with its saved index if there is one. A pipe is first copied to a temporary file.
class OpenedArchive {
 public:
  OpenedArchive(const InputFile& input, const Options& options);

  /// Whether the input is a .bz2 with a saved index, good or not.
  static bool has_index(const InputFile& input);

  [[nodiscard]] const Reader& reader() const { return reader_; }

  /// Returns how much there was.
  std::uint64_t copy(ByteRange range, Sink& out) const;

  /// The data of the last member of this name, which is what extracting the tar would leave.
  [[nodiscard]] ByteRange find_member(const std::string& path) const;

  /// Empty unless the index was of no use.
  [[nodiscard]] std::string warning() const;

 private:
  std::string name_;
  DescriptorSource source_;
  Spool spool_;
  Reader reader_;
};

}  // namespace kbzip::cli
