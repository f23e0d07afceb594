#include "base/platform/attributes.hpp"

#include <sys/types.h>
#if __has_include(<sys/xattr.h>)
#include <sys/xattr.h>
#else
#include "base/platform/apple_xattr.hpp"
#endif

#include <cerrno>
#include <cstring>

namespace kbzip::platform {
namespace {

// Each call takes an open file, or else a path.
#ifdef __APPLE__
constexpr int kNoSuchAttribute = ENOATTR;
ssize_t list_names(int file, const char* path, char* to, size_t size) {
  return file >= 0 ? flistxattr(file, to, size, 0) : listxattr(path, to, size, XATTR_NOFOLLOW);
}
ssize_t get_value(int file, const char* path, const char* name, char* to, size_t size) {
  return file >= 0 ? fgetxattr(file, name, to, size, 0, 0) : getxattr(path, name, to, size, 0, XATTR_NOFOLLOW);
}
int set_value(int file, const char* path, const char* name, std::string_view value) {
  return file >= 0 ? fsetxattr(file, name, value.data(), value.size(), 0, 0)
                   : setxattr(path, name, value.data(), value.size(), 0, XATTR_NOFOLLOW);
}
int remove_value(int file, const char* path, const char* name) {
  return file >= 0 ? fremovexattr(file, name, 0) : removexattr(path, name, XATTR_NOFOLLOW);
}
#else
constexpr int kNoSuchAttribute = ENODATA;
ssize_t list_names(int file, const char* path, char* to, size_t size) {
  return file >= 0 ? flistxattr(file, to, size) : llistxattr(path, to, size);
}
ssize_t get_value(int file, const char* path, const char* name, char* to, size_t size) {
  return file >= 0 ? fgetxattr(file, name, to, size) : lgetxattr(path, name, to, size);
}
int set_value(int file, const char* path, const char* name, std::string_view value) {
  return file >= 0 ? fsetxattr(file, name, value.data(), value.size(), 0)
                   : lsetxattr(path, name, value.data(), value.size(), 0);
}
int remove_value(int file, const char* path, const char* name) {
  return file >= 0 ? fremovexattr(file, name) : lremovexattr(path, name);
}
#endif

/// Asks for the size and then for the bytes, and again if they have grown in between.
template <class Call>
std::optional<std::string> fetch(Call call) {
  constexpr int kMostTries = 8;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const ssize_t needed = call(nullptr, 0);
    if (needed < 0) break;
    std::string bytes(needed, '\0');
    const ssize_t size = needed == 0 ? 0 : call(bytes.data(), bytes.size());
    if (size >= 0) return bytes.substr(0, size);
    if (errno != ERANGE) break;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::map<std::string, std::string>> Attributes::all() const {
  std::map<std::string, std::string> attributes;
  const auto names = fetch([&](char* to, size_t size) { return list_names(descriptor_, path_.c_str(), to, size); });
  if (!names) return errno == ENOTSUP ? std::optional(attributes) : std::nullopt;
  for (size_t at = 0; at < names->size(); at += std::strlen(names->c_str() + at) + 1) {
    const char* const name = names->c_str() + at;
    std::optional<std::string> value = get(name);
    if (!value && errno != kNoSuchAttribute) return std::nullopt;
    if (value) attributes[name] = std::move(*value);
  }
  return attributes;
}

std::optional<std::string> Attributes::get(const char* name) const {
  return fetch([&](char* to, size_t size) { return get_value(descriptor_, path_.c_str(), name, to, size); });
}

bool Attributes::set(const char* name, std::string_view value) const {
  return set_value(descriptor_, path_.c_str(), name, value) == 0;
}

void Attributes::remove(const char* name) const { remove_value(descriptor_, path_.c_str(), name); }

}  // namespace kbzip::platform
