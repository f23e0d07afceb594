
#include "cli/opened_archive.hpp"

#include <unistd.h>

#include <algorithm>
#include <map>
#include <optional>
#include <string_view>

#include "base/bytes.hpp"
#include "base/fail.hpp"
#include "cli/display/console.hpp"
#include "cli/report/text.hpp"

namespace kbzip::cli {
namespace {

std::string_view without_leading_dots(std::string_view path) {
  while (path.starts_with("./") || path.starts_with('/')) path.remove_prefix(path[0] == '/' ? 1 : 2);
  return path;
}

/// Without a leading "./" or a closing slash.
std::string loose_name(std::string_view path) {
  while (path.ends_with('/')) path.remove_suffix(1);
  return std::string(without_leading_dots(path));
}

Options with_intact_start(Options options) {
  options.reads_intact_start = true;
  return options;
}

}  // namespace

OpenedArchive::OpenedArchive(const InputFile& input, const Options& options, bool ignores_zeros)
    : name_(display_name(input.path())),
      source_(input.descriptor()),
      spool_(source_),
      reader_(has_index(input) ? Reader(name_, with_intact_start(options))
                               : Reader(spool_.source(), with_intact_start(options))),
      later_tars_(ignores_zeros ? tar::LaterTars::kRead : tar::LaterTars::kMention) {}

bool OpenedArchive::has_index(const InputFile& input) {
  return input.is_named_and_regular() && access(index_path(display_name(input.path())).c_str(), R_OK) == 0;
}

void OpenedArchive::for_each_member(const std::function<void(const TarMember&)>& visit) const {
  kbzip::for_each_member(reader_, later_tars_, visit,
                         [&](const std::string& message) { oddity_ = name_ + ": " + message; });
  // The tar may be whole in an archive that is cut short. This read says so.
  static_cast<void>(reader_.read(reader_.size(), 1));
}

void OpenedArchive::copy(ByteRange range, Sink& out) const {
  constexpr u64 kStep = 4 * kMiB;
  const u64 length = std::min(range.length, reader_.size() - std::min(reader_.size(), range.offset));
  Bytes buffer(std::min(length, kStep));
  for (u64 done = 0; done < length; done += kStep) {
    const MutableView part = slice(MutableView(buffer), 0, length - done);
    reader_.read(range.offset + done, part);
    out.write(part);
  }
  if (length < range.length) static_cast<void>(reader_.read(reader_.size(), 1));
}

/// A name may be spelled as it is, or as --members prints it. Members before any damage are still found.
std::vector<TarMember> OpenedArchive::list_named(std::span<const std::string> names, std::exception_ptr& damage) const {
  std::map<std::string, std::optional<TarMember>> exact;
  std::map<std::string, std::optional<TarMember>> loose;
  for (const std::string& name : names) {
    exact[name].reset();
    loose[loose_name(name)].reset();
  }
  const auto note = [&](const TarMember& member) {
    for (const std::string& spelling : {member.path, printable(member.path)}) {
      if (exact.contains(spelling)) exact[spelling] = member;
      if (loose.contains(loose_name(spelling))) loose[loose_name(spelling)] = member;
    }
  };
  try {
    for_each_member(note);
  } catch (const std::runtime_error&) {
    damage = std::current_exception();
  }
  std::vector<TarMember> members;
  for (const std::string& name : names) {
    const std::optional<TarMember>& found = exact[name] ? exact[name] : loose[loose_name(name)];
    if (!found && damage) std::rethrow_exception(damage);
    if (!found) throw Refusal(name_ + " has no member " + name + "." + (oddity_.empty() ? "" : " " + oddity_));
    members.push_back(*found);
  }
  return members;
}

ByteRange OpenedArchive::data_of(TarMember member) const {
  const std::string path = member.path;
  // A hard link has no data, and leads to a member before it.
  while (member.type == '1') {
    std::optional<TarMember> target;
    survives([&] {
      for_each_member([&](const TarMember& other) {
        if (other.data.offset < member.data.offset && loose_name(other.path) == loose_name(member.link)) target = other;
      });
    });
    if (!target) throw Refusal(name_ + " has no member " + member.link + ".");
    member = *target;
  }
  if (member.type == '2') throw Refusal(name_ + ": " + path + " is a link to " + member.link + ".");
  if (member.type == 'S') throw Refusal(name_ + ": " + path + " is a sparse file; extract it with tar.");
  if (member.type != '0') throw Refusal(name_ + ": " + path + " is not a file.");
  return member.data;
}

void OpenedArchive::copy_members(std::span<const std::string> names, Sink& out) const {
  std::exception_ptr damage;
  std::vector<ByteRange> ranges;
  for (const TarMember& member : list_named(names, damage)) ranges.push_back(data_of(member));
  for (const ByteRange& range : ranges) copy(range, out);
  if (damage) std::rethrow_exception(damage);
}

std::string OpenedArchive::warning() const {
  return reader_.ignored_index()
             ? index_path(name_) + " is stale or damaged, and was not used; renew it with --make-index"
             : oddity_;
}

}  // namespace kbzip::cli
