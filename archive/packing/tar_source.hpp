#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "archive/names.hpp"
#include "archive/packing/member_file.hpp"

namespace kbzip::folder {

/// A pax tar of the listed files, which is made as it is read.
class TarSource final : public Source {
 public:
  TarSource(const Listing& listing, std::span<const u32> order, const PackSettings& settings, Complaints& complaints)
      : listing_(listing),
        order_(order),
        settings_(settings),
        complaints_(complaints),
        owners_(settings.names_owners) {}

  size_t read(MutableView buffer) override;

  /// How long a window that has been read should be, to end between members. Windows must be asked for in order.
  size_t whole_members_in(ByteRange window);

  [[nodiscard]] u64 member_count() const { return member_count_; }

 private:
  /// Puts the next headers or padding into `pending_`. Returns false at the end.
  bool move_on();
  void begin_member(const ListedFile& listed);
  [[nodiscard]] bool has_stored(const struct stat& status, std::string_view name) const;
  void link_to_first_name(MemberFile& file, std::string_view name);

  const Listing& listing_;
  std::span<const u32> order_;  // Of those that are left.
  const PackSettings& settings_;
  Complaints& complaints_;
  Owners owners_;
  u64 position_ = 0;
  Bytes pending_;
  size_t taken_ = 0;  // Of `pending_`.
  std::optional<MemberFile> file_;
  std::map<FileIdentity, std::string_view> first_names_;
  std::unordered_map<NameKey, FileIdentity, NameKey::Hash> named_files_;  // The same the other way round.
  std::deque<ByteRange> recent_members_;  // In the tar. Their lengths are without headers.
  u64 member_count_ = 0;
  bool is_closed_ = false;
};

}  // namespace kbzip::folder
