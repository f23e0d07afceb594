#include "archive/extracting/extractor.hpp"

#include <fcntl.h>

#include "archive/file_status.hpp"
#include "base/platform/files.hpp"
#include "base/scratch_file.hpp"

namespace kbzip::folder {
namespace {

using OldFiles = ExtractSettings::OldFiles;
using Missing = TargetTree::Missing;

bool make_special(const Record& member, int folder, const std::string& name, mode_t mode) {
  if (member.type == Type::kSymbolicLink) return symlinkat(member.link.c_str(), folder, name.c_str()) == 0;
  const dev_t device = platform::join_device_number({member.device_major, member.device_minor});
  return platform::make_special_file(folder, name.c_str(), file_type_of(member.type) | mode, device);
}

}  // namespace

Extractor::Extractor(Descriptor root, const ExtractSettings& settings, Members& members)
    : settings_(settings),
      members_(members),
      complaints_(members.complaints()),
      tree_(std::move(root),
            settings.old_files == OldFiles::kKeep ? TargetTree::Obstacles::kFail : TargetTree::Obstacles::kWait),
      restorer_(settings, tree_.root(), complaints_) {}

bool Extractor::fail(const Record& member, const std::string& action) {
  complaints_.leave_out(Trouble::kFailure, member.name + " " + action + ": " + errno_text());
  return false;
}

void Extractor::extract(const Members::Wanted& member) {
  if (member.type == Type::kLabel) return;
  if (member.type == Type::kContinuation)
    return complaints_.leave_out(Trouble::kFailure, member.name + " starts in another volume, and is left out");
  if (leads_upwards(member.name))
    return complaints_.leave_out(Trouble::kFailure, member.name + " is refused, since its name contains '..'");
  if (member.name.starts_with('/') && !std::exchange(has_warned_of_slashes_, true))
    complaints_.warn("Removing leading `/' from member names");
  const std::optional<Place> place = place_of(member.name, settings_.stripped_components);
  if (!place) return;
  if (place->empty() && member.type != Type::kFolder)
    return complaints_.leave_out(Trouble::kFailure, "a member is refused, since its name is \"" + member.name + "\"");
  if (keeps_what_is_there(member, *place)) return;
  if (member.type == Type::kFolder) return make_folder(member, *place);
  if (member.type == Type::kHardLink) return link(member, *place);
  write(member, *place, members_.reader());
}

bool Extractor::keeps_what_is_there(const Record& member, const Place& place) {
  if (settings_.old_files == OldFiles::kReplace && !member.is_doubtful) return false;
  const int parent = tree_.enter(parent_of(place), Missing::kMake);
  const std::string name = place.empty() ? "." : last_part_of(place);
  struct stat old {};
  if (parent < 0 || fstatat(parent, name.c_str(), &old, AT_SYMLINK_NOFOLLOW) != 0) return false;
  const bool are_folders = S_ISDIR(old.st_mode) && member.type == Type::kFolder;
  if (member.is_doubtful) {
    if (!are_folders)
      complaints_.leave_out(Trouble::kDamage, member.name + " exists, and is kept, since after the damage that " +
                                                  "member cannot be told from one of a tar within the archive");
    return true;
  }
  if (settings_.old_files == OldFiles::kKeep) {
    if (are_folders) return !tree_.has_made(place);
    complaints_.leave_out(Trouble::kFailure, member.name + " exists, and is kept");
    return true;
  }
  if (S_ISDIR(old.st_mode) || modification_time_of(old) < member.mtime) return false;
  complaints_.warn(member.name + " is as new or newer on the disk, and is kept");
  return true;
}

int Extractor::enter_parent(const Record& member, const Place& place) {
  const int parent = tree_.enter(parent_of(place), Missing::kMake);
  if (parent < 0) fail(member, "cannot be extracted, since its folder cannot be entered");
  return parent;
}

void Extractor::make_folder(const Record& member, const Place& place) {
  if (!tree_.make_folder(place, restorer_.first_mode(member))) return void(fail(member, "cannot be made"));
  origins_.erase(NameKey(place));
  folders_.insert_or_assign(place, member);
  if (!place.empty()) tree_.note_member(member.name);
}

/// After a rename has failed: an empty folder gives way, as in tar.
bool Extractor::clear_folder(int parent, const Place& place) {
  if (errno != EISDIR || !tree_.remove_folder(parent, place)) return false;
  folders_.erase(place);
  return true;
}

void Extractor::write(const Record& member, const Place& place, TarReader& reader) {
  const auto make = [&](int folder, const std::string& name) {
    if (!make_special(member, folder, name, restorer_.first_mode(member))) return false;
    restorer_.restore(member, folder, name);
    return true;
  };
  if (member.type == Type::kFile ? write_file(member, place, reader) : make_in_place(member, place, make))
    origins_[NameKey(place)] = member.offset;
}

bool Extractor::write_file(const Record& file, const Place& place, TarReader& reader) {
  const int parent = enter_parent(file, place);
  if (parent < 0) return false;
  PendingFile pending(parent, restorer_.first_mode(file));
  if (!pending.is_open()) return fail(file, "cannot be created");
  int error = 0;
  const auto take = [&](u64 offset, View bytes) {
    if (error == 0 && !write_at(pending.descriptor(), offset, bytes)) error = errno;
  };
  if (!reader.read_data(file, take)) return false;
  const bool may_end_in_hole = file.holes != Record::Holes::kNone;
  if (error == 0 && may_end_in_hole && ftruncate(pending.descriptor(), static_cast<off_t>(file.size)) != 0)
    error = errno;
  errno = error;
  if (error != 0) return fail(file, "cannot be written");
  restorer_.restore(file, pending.descriptor());
  const OldFile old_file = settings_.old_files == OldFiles::kKeep ? OldFile::kKeep : OldFile::kReplace;
  const auto publish = [&] { return pending.publish(last_part_of(place), old_file); };
  if (!publish() && !(clear_folder(parent, place) && publish())) return fail(file, "cannot take its name");
  tree_.note_member(file.name);
  return true;
}

/// What is there stays until its successor exists.
bool Extractor::make_in_place(const Record& member, const Place& place, const Make& make) {
  const int parent = enter_parent(member, place);
  if (parent < 0) return false;
  const std::string name = last_part_of(place);
  if (!make(parent, name)) {
    if (errno != EEXIST) return fail(member, "cannot be made");
    const std::string hidden = make_temporary_name();
    const RemovedOnSignal watch(parent, hidden);
    if (!make(parent, hidden)) return fail(member, "cannot be made");
    const auto publish = [&] { return renameat(parent, hidden.c_str(), parent, name.c_str()) == 0; };
    const bool has_name =
        publish() || (clear_folder(parent, place) && publish()) || fail(member, "cannot take its name");
    // Renaming also leaves it if both are names of one file.
    unlinkat(parent, hidden.c_str(), 0);
    if (!has_name) return false;
  }
  tree_.note_member(member.name);
  return true;
}

bool Extractor::holds(const Place& place, u64 origin) const {
  const auto found = origins_.find(NameKey(place));
  return found != origins_.end() && found->second == origin;
}

bool Extractor::link_to(const Record& member, const Place& place, const Place& target) {
  const Descriptor from(fcntl(tree_.enter(parent_of(target), Missing::kFail), F_DUPFD_CLOEXEC, 0));
  return make_in_place(member, place, [&](int folder, const std::string& name) {
    return linkat(from.get(), last_part_of(target).c_str(), folder, name.c_str(), 0) == 0;
  });
}

/// It links only to what this extraction has written, since any other file of that name may hold anything.
void Extractor::link(const Members::Wanted& member, const Place& place) {
  if (member.origin) {
    const u64 origin = *member.origin;
    if (holds(place, origin)) return;
    std::optional<Place> target = place_of(member.link, settings_.stripped_components);
    if (leads_upwards(member.link)) target.reset();
    if (const auto substitute = substitutes_.find(origin); substitute != substitutes_.end())
      target = substitute->second;
    if (target && holds(*target, origin)) {
      if (link_to(member, place, *target)) origins_[NameKey(place)] = origin;
      return;
    }
  }
  members_.read_origin(member, [&](const Record& file, TarReader& reader) {
    write(file, place, reader);
    substitutes_[file.offset] = place;
  });
}

void Extractor::finish() {
  for (const auto& [member, obstacle] : tree_.drop_waiting_folders()) {
    const std::string cause = " is refused, since " + obstacle + " is a link or a file";
    complaints_.leave_out(Trouble::kFailure, member + cause);
    if (const std::optional<Place> place = place_of(member, settings_.stripped_components)) folders_.erase(*place);
  }
  std::set<Place, std::greater<>> deepest_first;
  for (const auto& [place, entry] : folders_) deepest_first.insert(place);
  for (const auto& [place, mode] : tree_.opened_up()) deepest_first.insert(place);
  for (const Place& place : deepest_first) {
    const int named = tree_.enter(place, Missing::kFail);
    const Descriptor folder(named < 0 ? -1 : openat(named, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    const auto member = folders_.find(place);
    if (member == folders_.end()) {
      if (folder.is_open()) fchmod(folder.get(), tree_.opened_up().at(place));
    } else if (folder.is_open()) {
      restorer_.restore(member->second, folder.get());
    } else {
      complaints_.fail(member->second.name + ": cannot restore its mode and time: " + errno_text());
    }
  }
}

Summary extract(const ArchiveFile& archive, const std::string& folder, const ExtractSettings& settings) {
  std::map<std::string_view, Descriptor> roots = open_folders(folder, settings);
  Members members(archive, settings, need_of(settings));
  std::map<std::string_view, Extractor> extractors;
  for (auto& [name, root] : roots) extractors.try_emplace(name, std::move(root), settings, members);
  const auto finish = [&] {
    for (auto& [name, extractor] : extractors) extractor.finish();
  };
  try {
    while (const std::optional<Members::Wanted> member = members.next()) extractors.at(member->folder).extract(*member);
  } catch (const Error&) {
    finish();
    throw;
  }
  finish();
  return members.finish();
}

}  // namespace kbzip::folder
