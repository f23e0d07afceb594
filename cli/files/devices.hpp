#pragma once

#include <optional>
#include <string>

#include "base/descriptor.hpp"
#include "cli/args/command.hpp"

namespace kbzip::cli {

/// Opens `path` for writing if it is a pipe, a character device, or a link to an open descriptor, as /dev/stdout is.
/// Those are written in place. Nothing for any other path, which names a file to create or replace.
std::optional<Descriptor> open_device(const std::string& path);

/// Throws if `output` is a terminal, and the command writes what nobody wants to see there.
void refuse_terminal_output(const Command& command, int output);

}  // namespace kbzip::cli
