#include "cli/files/devices.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "base/platform/files.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "kbzip/error.hpp"

namespace kbzip::cli {
namespace {

/// The link to an open file that `path` ends at, if it does.
std::optional<std::string> descriptor_link_behind(std::string path) {
  // The kernel gives up after as many.
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code error;
    const std::filesystem::path target = std::filesystem::read_symlink(path, error);
    if (error) break;
    if (platform::holds_descriptor_links(folder_of(path))) return path;
    path = folder_of(path) / target;
  }
  return std::nullopt;
}

/// A descriptor of our own is shared, so that its position holds, and so that a socket works.
Descriptor open_descriptor_link(const std::string& link) {
  std::error_code error;
  if (!std::filesystem::equivalent(folder_of(link), platform::own_descriptors(), error))
    return Descriptor(open(link.c_str(), O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC));
  return Descriptor(fcntl(std::atoi(base_name(link).c_str()), F_DUPFD_CLOEXEC, 0));
}

}  // namespace

std::optional<Descriptor> open_device(const std::string& path) {
  const std::optional<std::string> link = descriptor_link_behind(path);
  const std::optional<struct stat> target = target_status(path);
  const bool is_device = target && (S_ISCHR(target->st_mode) || S_ISFIFO(target->st_mode));
  if (!link && !is_device) return std::nullopt;
  Descriptor device =
      link ? open_descriptor_link(*link) : Descriptor(open(path.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC));
  if (!device.is_open())
    throw Refusal(fmt::format("Can't open output file {}: {}.", path, std::generic_category().message(errno)));
  return device;
}

void refuse_terminal_output(const Command& command, int output) {
  if (isatty(output) == 0) return;
  if (command.recover)
    throw Error(ErrorKind::kInvalidOption, "I won't write recovered data to a terminal; add -o FILE.");
  if (command.mode != Mode::kDecompress)
    throw Error(ErrorKind::kInvalidOption, "I won't write compressed data to a terminal.");
}

}  // namespace kbzip::cli
