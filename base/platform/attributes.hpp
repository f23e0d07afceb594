// Extended attributes. POSIX has none, and Linux and macOS have nearly the same calls.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace kbzip::platform {

/// Linux keeps a file's access list, and the one that a folder hands down, in these attributes.
inline constexpr const char* kAccessList = "system.posix_acl_access";
inline constexpr const char* kDefaultAccessList = "system.posix_acl_default";

/// The attributes of one file. Calls that fail set errno.
class Attributes {
 public:
  explicit Attributes(int descriptor) : descriptor_(descriptor) {}
  /// For what cannot be opened. A link at the path's end is not followed.
  explicit Attributes(std::string path) : path_(std::move(path)) {}

  /// By their names. It is empty if the file system has none.
  [[nodiscard]] std::optional<std::map<std::string, std::string>> all() const;
  [[nodiscard]] std::optional<std::string> get(const char* name) const;
  bool set(const char* name, std::string_view value) const;
  void remove(const char* name) const;

 private:
  int descriptor_ = -1;
  std::string path_;
};

}  // namespace kbzip::platform
