#pragma once

#include <map>
#include <optional>

#include "base/bytes.hpp"
#include "kbzip/tar_entry.hpp"

namespace kbzip::folder {

/// This machine's users, or its groups. It asks the system once for each.
class OwnerTable {
 public:
  enum class Kind { kUsers, kGroups };

  OwnerTable(Kind kind, bool uses_names) : kind_(kind), uses_names_(uses_names) {}

  /// Its name is empty if it has none.
  TarOwner owner_of(u64 number);
  std::optional<u64> number_of(const std::string& name);
  /// What stands for `owner` here: the number of its name if that is known, and else its own.
  u64 local_number(const TarOwner& owner);

 private:
  Kind kind_;
  bool uses_names_;
  std::map<u64, std::string> names_;
  std::map<std::string, std::optional<u64>> numbers_;
};

struct Owners {
  explicit Owners(bool uses_names)
      : users(OwnerTable::Kind::kUsers, uses_names), groups(OwnerTable::Kind::kGroups, uses_names) {}

  OwnerTable users;
  OwnerTable groups;
};

}  // namespace kbzip::folder
