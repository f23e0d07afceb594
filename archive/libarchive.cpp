#include "archive/libarchive.hpp"

#include <cerrno>
#include <system_error>

namespace kbzip::folder {

Attributes attributes_of(archive_entry* entry) {
  Attributes attributes;
  const char* name = nullptr;
  const void* value = nullptr;
  size_t size = 0;
  archive_entry_xattr_reset(entry);
  while (archive_entry_xattr_next(entry, &name, &value, &size) == ARCHIVE_OK)
    attributes[name] = size == 0 ? "" : std::string(static_cast<const char*>(value), size);
  return attributes;
}

void set_attributes(archive_entry* entry, const Attributes& attributes) {
  archive_entry_xattr_clear(entry);
  for (const auto& [name, value] : attributes)
    archive_entry_xattr_add_entry(entry, name.c_str(), value.data(), value.size());
}

std::string error_of(const Libarchive& object) {
  std::string text = text_or_empty(archive_error_string(object.get()));
  const int number = archive_errno(object.get());
  // It uses these two for faults in a format and in a call.
  if (number <= 0 || number == EILSEQ || number == EINVAL) return text;
  return text + (text.empty() ? "" : ": ") + std::generic_category().message(number);
}

}  // namespace kbzip::folder
