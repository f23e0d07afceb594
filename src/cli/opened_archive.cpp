
#include "cli/opened_archive.hpp"

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "base/bytes.hpp"
#include "cli/display/console.hpp"

namespace kbzip::cli {
namespace {

std::string_view without_leading_dots(std::string_view path) {
  while (path.starts_with("./") || path.starts_with('/')) path.remove_prefix(path[0] == '/' ? 1 : 2);
  return path;
}

}  // namespace

OpenedArchive::OpenedArchive(const InputFile& input, const Options& options)
    : name_(display_name(input.path())),
      source_(input.descriptor()),
      spool_(source_),
      reader_(has_index(input) ? Reader(name_, options) : Reader(spool_.source(), options)) {}

bool OpenedArchive::has_index(const InputFile& input) {
  return input.is_named_and_regular() && access(index_path(display_name(input.path())).c_str(), R_OK) == 0;
}

std::uint64_t OpenedArchive::copy(ByteRange range, Sink& out) const {
  constexpr u64 kStep = 4 * kMiB;
  Bytes buffer(std::min(range.length, kStep));
  for (u64 done = 0;;) {
    const size_t count = reader_.read(range.offset + done, slice(MutableView(buffer), 0, range.length - done));
    if (count == 0) return done;
    out.write(View(buffer).first(count));
    done += count;
  }
}

ByteRange OpenedArchive::find_member(const std::string& path) const {
  std::optional<TarMember> found;
  std::string wanted(without_leading_dots(path));
  // A hard link has no data, and leads to a member before it.
  for (u64 before = UINT64_MAX; !found || found->type == '1'; before = found->data.offset) {
    if (found) wanted = without_leading_dots(std::exchange(found, std::nullopt)->link);
    for_each_member(reader_, [&](const TarMember& member) {
      const std::string_view own = without_leading_dots(member.path);
      if (member.data.offset < before && (own == wanted || own == wanted + "/")) found = member;
    });
    if (!found) throw Refusal(name_ + " has no member " + wanted + ".");
  }
  if (found->type == '2') throw Refusal(name_ + ": " + path + " is a link to " + found->link + ".");
  if (found->type != '0')
    throw Refusal(name_ + ": " + path +
                  (found->type == 'S' ? " is a sparse file; extract it with tar." : " is not a file."));
  return found->data;
}

std::string OpenedArchive::warning() const {
  return reader_.ignored_index()
             ? index_path(name_) + " is stale or damaged, and was not used; renew it with --make-index"
             : "";
}

}  // namespace kbzip::cli
