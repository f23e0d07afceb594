#pragma once

#include "archive/complaint.hpp"
#include "archive/tar_input.hpp"

namespace kbzip::folder {

/// The members of a tar, one after another. Where its input can seek, it goes on after damage.
class TarReader {
 public:
  TarReader(TarInput& input, Complain complain) : input_(input), complain_(std::move(complain)) {}

  /// Null at the end. It is good until the next call.
  archive_entry* next();

  /// Where the current member's data starts in the tar.
  [[nodiscard]] u64 data_offset() const { return data_.offset; }

  using Take = std::function<void(u64 offset, View bytes)>;
  /// Passes on the current member's data, without its holes. If it is damaged, this names it and returns false.
  bool read_data(const Take& take);
  /// The same, with zeros for the holes.
  bool copy_data(Sink& out);

 private:
  int read_header();
  int open();
  void check_the_rest();
  la_ssize_t feed(const void** bytes) noexcept;
  /// Why libarchive has failed. It throws what is no damage.
  std::string take_damage();

  TarInput& input_;
  Complain complain_;
  Libarchive reader_;
  u64 start_ = 0;  // Where `reader_` was opened.
  archive_entry* entry_ = nullptr;
  ByteRange data_;
  std::exception_ptr failure_;  // It cannot pass through libarchive.
  bool has_ended_ = false;
};

/// The stretches of a member that are stored, in order. All else is holes.
std::vector<ByteRange> stored_ranges(archive_entry* entry);

}  // namespace kbzip::folder
