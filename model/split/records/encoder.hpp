#pragma once

#include <string>
#include "model/split/records/cut_text.hpp"
#include "model/split/split.hpp"

namespace kbzip::records {

/// What a text was taken for. It is stored only to explain.
enum class Origin : u8 { kTable, kLog, kPadded, kTuples, kJsonLines, kJson, kXml, kNumbered };

Parts encode(CutText text, Origin origin, const Environment& environment);

std::string explain(View parameters);

}  // namespace kbzip::records
