#pragma once

#include "support/samples.hpp"

namespace kbzip::test {

/// Files that lead into the rarer branches of the decoders for JPEG, SQLite, ELF, gettext and WebAssembly. The names
/// are "pictures", "strips", "grain", "database", "programs" and "wasm".
Data rare_files(std::string_view name);

/// The same picture with zeros where its scans are padded.
Data padded_with_zeros(const Data& picture);

/// With every kind of value, and in UTF-16.
Data database_of_all_values(size_t rows);

}  // namespace kbzip::test
