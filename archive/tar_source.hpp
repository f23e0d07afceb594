#pragma once

#include <clocale>
#include <map>
#include <optional>

#include "archive/member_file.hpp"
#include "kbzip/info.hpp"
#include "kbzip/io.hpp"

namespace kbzip::folder {

struct TarSettings {
  bool names_owners = true;
  Complain complain;
  /// Null, or gets each member as its header is written.
  std::function<void(archive_entry*)> on_member = nullptr;
};

/// A pax tar of the members, which is made as it is read.
class TarSource final : public Source {
 public:
  TarSource(const Members& members, std::span<const u32> order, const TarSettings& settings);
  ~TarSource() override;
  TarSource(const TarSource&) = delete;
  TarSource& operator=(const TarSource&) = delete;

  size_t read(MutableView buffer) override;

  /// How long a window that has been read should be, to end between members. Windows must be asked for in order.
  size_t whole_members_in(ByteRange window);

 private:
  /// Returns false at the end.
  bool write_more();
  void begin_member(const Member& member);
  int write_header(archive_entry* entry);
  [[nodiscard]] u64 written() const;

  const Members& members_;
  std::span<const u32> order_;  // Of those that are left.
  const TarSettings& settings_;
  locale_t utf8_;
  Bytes pending_;
  size_t taken_ = 0;  // Of `pending_`.
  Bytes buffer_;
  Libarchive disk_;
  Libarchive writer_;
  std::optional<MemberFile> file_;
  std::map<FileIdentity, const Member*> first_names_;
  std::deque<ByteRange> recent_members_;  // In the tar. Their lengths are without headers.
  bool is_closed_ = false;
};

}  // namespace kbzip::folder
