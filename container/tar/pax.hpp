// The records of pax's extended headers, each "LENGTH KEY=VALUE\n", and the forms of their values.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "kbzip/tar_entry.hpp"

namespace kbzip::tar {

/// In order, since GNU's first form of sparse files repeats its keys.
using PaxRecords = std::vector<std::pair<std::string, std::string>>;

inline constexpr std::string_view kAttributeKey = "SCHILY.xattr.";
inline constexpr std::string_view kAccessListKey = "SCHILY.acl.access";
inline constexpr std::string_view kDefaultAccessListKey = "SCHILY.acl.default";

/// Damage in a tar or in a format of others, where recovery of an archive of ours cannot help.
void require_of_tar(bool holds, const char* cause);

void read_pax(std::string_view text, PaxRecords& records);
std::string pax_text(const PaxRecords& records);

/// Nothing unless all of it is a number.
std::optional<u64> decimal_in(std::string_view text);

std::optional<TarTime> time_in(std::string_view text);
std::string time_text(TarTime time);

/// A key cannot hold "=", so an attribute's name has %XX for that and for "%".
std::string escape_key(std::string_view name);
std::string unescape_key(std::string_view key);

/// For the attributes of libarchive's own form.
std::string from_base64(std::string_view text);

}  // namespace kbzip::tar
