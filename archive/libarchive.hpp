// Owners for libarchive's objects.
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include <map>
#include <memory>
#include <new>
#include <string>

namespace kbzip::folder {

struct LibarchiveDeleter {
  void operator()(archive* object) const { archive_free(object); }
  void operator()(archive_entry* entry) const { archive_entry_free(entry); }
};

using Libarchive = std::unique_ptr<archive, LibarchiveDeleter>;
using Entry = std::unique_ptr<archive_entry, LibarchiveDeleter>;

/// Takes the result of one of the functions that make an object.
template <class Object>
std::unique_ptr<Object, LibarchiveDeleter> owned(Object* object) {
  if (object == nullptr) throw std::bad_alloc();
  return std::unique_ptr<Object, LibarchiveDeleter>(object);
}

inline std::string text_or_empty(const char* text) { return text == nullptr ? "" : text; }
inline std::string path_of(archive_entry* entry) { return text_or_empty(archive_entry_pathname(entry)); }

/// Extended attributes, by their names.
using Attributes = std::map<std::string, std::string>;
Attributes attributes_of(archive_entry* entry);
void set_attributes(archive_entry* entry, const Attributes& attributes);

/// Why the latest call failed, with the system's reason where there is one.
std::string error_of(const Libarchive& object);

}  // namespace kbzip::folder
