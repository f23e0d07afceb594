// POSIX access lists, between the text that tars hold and the attribute that Linux keeps.
#pragma once

#include "archive/owners.hpp"

namespace kbzip::folder {

/// Such as "user::rw-,user:www-data:r--:33,group::r--,mask::r--,other::---".
std::string access_list_text(std::string_view attribute, Owners& owners);

/// Nothing if the text is damaged, or names an owner that is unknown here and has no number.
std::optional<std::string> access_list_attribute(std::string_view text, Owners& owners);

/// `mode` with the rights that the list gives it. Its group's bits are the list's mask.
u32 mode_under_access_list(u32 mode, std::string_view attribute);

}  // namespace kbzip::folder
