#include "cli/files/input_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <cerrno>
#include <system_error>
#include <tuple>

#include "base/file_version.hpp"
#include "cli/display/console.hpp"
#include "cli/files/file_names.hpp"
#include "cli/files/identity.hpp"
#include "container/kbz/history.hpp"

namespace kbzip::cli {
namespace {

[[noreturn]] void refuse_unopened(const std::string& name) {
  throw Refusal(fmt::format("Can't open input file {}: {}.", name, std::generic_category().message(errno)));
}

}  // namespace

InputFile::InputFile(const Command& command, std::optional<std::string> path) : path_(std::move(path)) {
  if (path_) {
    check_before_opening(command);
    file_ = Descriptor(open(ShortPath(*path_).c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
    if (!file_.is_open()) refuse_unopened(*path_);
  }
  if (fstat(descriptor(), &status_) != 0) refuse_unopened(display_name(path_));
}

/// Opening a named pipe would wait for a writer, so the rules come first.
void InputFile::check_before_opening(const Command& command) const {
  const std::string& path = *path_;
  const ShortPath place(path);
  struct stat target {};
  struct stat entry {};
  if (stat(place.c_str(), &target) != 0 || lstat(place.c_str(), &entry) != 0) refuse_unopened(path);
  if (const auto suffix = archive_suffix(path, command.options.format); suffix && command.mode == Mode::kCompress) {
    throw Refusal(fmt::format("Input file {} already has {} suffix.", path, *suffix));
  }
  if (S_ISDIR(target.st_mode)) {
    const bool has_hint = command.mode == Mode::kCompress && !command.stands_in_for_bzip2;
    const char* const hint = " kbztar packs a folder into one archive, and -r compresses each of its files.";
    throw Refusal(fmt::format("Input file {} is a directory.{}", path, has_hint ? hint : ""));
  }
  const bool is_guarded = command.works_in_place() && !command.force;
  if ((is_guarded && !S_ISREG(entry.st_mode)) || (command.mode == Mode::kCompare && !S_ISREG(target.st_mode))) {
    throw Refusal(fmt::format("Input file {} is not a normal file.", path));
  }
  if (is_guarded && entry.st_nlink > 1) {
    throw Refusal(
        fmt::format("Input file {} has {} other link{}.", path, entry.st_nlink - 1, entry.st_nlink > 2 ? "s" : ""));
  }
}

Options InputFile::options_to_read(Options options) const {
  options.base_folder = base_folder_of(descriptor(), path_.value_or(""));
  return options;
}

bool InputFile::has_changed() const {
  if (!is_named_and_regular()) return false;
  const std::optional<struct stat> now = target_status(*path_);
  return !now || version_of(*now) != version_of(status_);
}

}  // namespace kbzip::cli
