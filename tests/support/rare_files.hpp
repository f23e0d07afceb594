#pragma once

#include "support/samples.hpp"

namespace kbzip::test {

/// Files that lead into the rarer branches of the decoders for JPEG, SQLite, ELF, gettext and WebAssembly. The names
/// are "pictures", "strips", "grain", "jpeg-variants", "database", "programs" and "wasm".
Data rare_files(std::string_view name);

/// The same picture with zeros where its scans are padded.
Data padded_with_zeros(const Data& picture);

/// Without Huffman tables, with fill bytes before restarts, with stray bytes, and with equal ids of components.
std::vector<Data> jpeg_variants();

/// With every kind of value, and in UTF-16.
Data database_of_all_values(size_t rows);

}  // namespace kbzip::test
