// Tells a file's kind by its first bytes, in a user's words.
#pragma once

#include "base/bytes.hpp"

namespace kbzip::folder {

struct FileKind {
  enum class Packing {
    kNone,
    kDeflate,  ///< Which the planner may open.
    kOther,    ///< Which it leaves alone, unless it has a model.
  };

  std::string_view name;
  Packing packing = Packing::kNone;
};

FileKind kind_of_file(View start);

}  // namespace kbzip::folder
