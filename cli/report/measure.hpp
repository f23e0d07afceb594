// Round trips through temporary files. A contender's failure is part of the result.
#pragma once

#include "cli/report/comparison.hpp"
#include "cli/report/contenders.hpp"

namespace kbzip::cli {

/// `input` is a regular file.
Measurement measure(const Contender& contender, int input);

/// `files` are those in the folder, by their paths below it. Each must come back.
/// Unless `costs` is null, the archiver is kbztar, and says what they cost.
Measurement measure(const Archiver& archiver, const std::string& folder, std::span<const std::string> files,
                    std::vector<folder::Cost>* costs);

}  // namespace kbzip::cli
