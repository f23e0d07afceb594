#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "api/tar_listing.hpp"
#include "base/spool.hpp"
#include "cli/files/input_file.hpp"
#include "kbzip/reader.hpp"

namespace kbzip::cli {

/// An input as a Reader, with its saved index if there is one. A pipe is first copied to a temporary file.
class OpenedArchive {
 public:
  OpenedArchive(const InputFile& input, const Options& options, bool ignores_zeros);

  /// Whether the input is a .bz2 with a saved index, good or not.
  static bool has_index(const InputFile& input);

  /// Of the tar in the archive.
  void for_each_member(const std::function<void(const TarMember&)>& visit) const;

  void copy(ByteRange range, Sink& out) const;

  /// In the order given. Of several members with one name it takes the last, which is what extracting would leave.
  void copy_members(std::span<const std::string> names, Sink& out) const;

  /// Empty unless the index was of no use, or a walk through the tar has met something odd.
  [[nodiscard]] std::string warning() const;

 private:
  [[nodiscard]] std::vector<TarMember> list_named(std::span<const std::string> names, std::exception_ptr& damage) const;
  [[nodiscard]] ByteRange data_of(TarMember member) const;

  std::string name_;
  DescriptorSource source_;
  Spool spool_;
  Reader reader_;
  tar::LaterTars later_tars_;
  mutable std::string oddity_;
};

}  // namespace kbzip::cli
