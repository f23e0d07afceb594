#include "archive/owners.hpp"

#include <grp.h>
#include <pwd.h>

#include <cerrno>
#include <vector>

namespace kbzip::folder {
namespace {

TarOwner owner_in(const passwd& user) { return {user.pw_uid, user.pw_name}; }
TarOwner owner_in(const group& users) { return {users.gr_gid, users.gr_name}; }

/// `get` is getpwuid_r or one of its kin.
template <class Entry, class Key, class Get>
std::optional<TarOwner> look_up(Get get, Key key) {
  constexpr size_t kLargestEntry = 64 * kMiB;
  for (size_t size = 4 * kKiB; size <= kLargestEntry; size *= 2) {
    std::vector<char> buffer(size);
    Entry entry{};
    Entry* found = nullptr;
    if (get(key, &entry, buffer.data(), size, &found) == ERANGE) continue;
    if (found != nullptr) return owner_in(entry);
    break;
  }
  return std::nullopt;
}

}  // namespace

TarOwner OwnerTable::owner_of(u64 number) {
  const auto [known, is_new] = names_.try_emplace(number);
  if (is_new && uses_names_) {
    const auto owner = kind_ == Kind::kUsers ? look_up<passwd>(getpwuid_r, number) : look_up<group>(getgrgid_r, number);
    if (owner) known->second = owner->name;
  }
  return {number, known->second};
}

std::optional<u64> OwnerTable::number_of(const std::string& name) {
  const auto [known, is_new] = numbers_.try_emplace(name);
  if (is_new && !name.empty()) {
    const char* const key = name.c_str();
    const auto owner = kind_ == Kind::kUsers ? look_up<passwd>(getpwnam_r, key) : look_up<group>(getgrnam_r, key);
    if (owner) known->second = owner->number;
  }
  return known->second;
}

u64 OwnerTable::local_number(const TarOwner& owner) {
  return uses_names_ ? number_of(owner.name).value_or(owner.number) : owner.number;
}

}  // namespace kbzip::folder
