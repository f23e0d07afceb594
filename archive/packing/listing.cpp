#include "archive/packing/listing.hpp"

#include <fcntl.h>

#include <unordered_set>

#include "archive/file_status.hpp"
#include "archive/names.hpp"
#include "base/short_path.hpp"

namespace kbzip::folder {
namespace {

constexpr const char* kCacheTag = "CACHEDIR.TAG";

bool is_cache_tag(const std::string& path) {
  constexpr std::string_view kSignature = "Signature: 8a477f597d28d172789f06886806bc55";
  const Descriptor tag(open(ShortPath(path).c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  std::string start(kSignature.size(), '\0');
  return pread(tag.get(), start.data(), start.size(), 0) > 0 && start == kSignature;
}

class Walker {
 public:
  Walker(const PackSettings& settings, const std::set<FileIdentity>& own_outputs, Complaints& complaints)
      : settings_(settings), own_outputs_(own_outputs), complaints_(complaints) {}

  void add(const std::string& spelling, const Names& rules) {
    const std::string path = without_closing_slashes(spelling);
    const std::string base = rules.folder.empty() || path.starts_with('/') ? "" : rules.folder + "/";
    const size_t unsafe = unsafe_prefix_size(path);
    if (unsafe != 0 && removed_prefixes_.insert(path.substr(0, unsafe)).second)
      complaints_.warn("Removing leading `" + path.substr(0, unsafe) + "' from member names");
    for (size_t slash = path.find('/', unsafe); slash != std::string::npos; slash = path.find('/', slash + 1))
      passed_folders_.emplace(path.substr(unsafe, slash - unsafe));
    const size_t first = listing_.size();
    walk({rules, base.size(), base.size() + unsafe}, base + path);
    if (path != spelling && listing_.size() > first && S_ISLNK(listing_[first].mode))
      complaints_.warn(path + " is stored as a link; name " + path + "/. or give -h to pack what it leads to");
  }

  Listing finish() {
    // A name that is typed twice must not turn its file into an archive of nothing.
    if (listing_.empty() && has_met_the_archive_)
      throw Error(ErrorKind::kIo, "there is nothing to pack but the archive itself, so it was left as it is");
    for (const ListedFile& file : listing_) {
      if (S_ISLNK(file.mode) && !passed_folders_.empty() && passed_folders_.contains(NameKey(file.name())))
        complaints_.warn(file.source + " is stored as a link, so the members that lead through it cannot be extracted");
    }
    return std::move(listing_);
  }

 private:
  struct Root {
    const Names& rules;
    size_t base_size;
    size_t name_start;
  };

  struct OpenFolder {
    std::string prefix;
    FileIdentity identity;
    std::vector<std::string> entries;  // Those that are left, with the next one last.
  };

  void walk(const Root& root, const std::string& start) {
    visit(root, start);
    while (!way_.empty()) {
      OpenFolder& folder = way_.back();
      if (folder.entries.empty()) {
        way_.pop_back();
        continue;
      }
      const std::string source = folder.prefix + folder.entries.back();
      folder.entries.pop_back();
      visit(root, source);
    }
  }

  void visit(const Root& root, const std::string& source) {
    if (is_excluded(source.substr(root.base_size), root.rules.excluded)) return;
    const bool is_followed = settings_.follows_links || (way_.empty() && root.rules.follows_named_links);
    const ShortPath path(source);
    struct stat status {};
    if (fstatat(AT_FDCWD, path.c_str(), &status, is_followed ? 0 : AT_SYMLINK_NOFOLLOW) != 0)
      return complaints_.leave_out(failed_read(settings_), source + ": " + errno_text());
    if (S_ISSOCK(status.st_mode)) return complaints_.warn(source + ": a socket is left out");
    const FileIdentity identity = identity_of(status);
    if (own_outputs_.contains(identity)) {
      has_met_the_archive_ = true;
      return complaints_.warn(source + ": the archive itself is left out");
    }
    if (is_followed && S_ISDIR(status.st_mode) && std::ranges::count(way_, identity, &OpenFolder::identity) != 0)
      return complaints_.leave_out(Trouble::kFailure, source + " leads to a folder that it is in, and is left out");
    const std::string target = S_ISLNK(status.st_mode) ? link_target(AT_FDCWD, path.c_str()).value_or("") : "";
    const bool has_data = S_ISREG(status.st_mode) && (status.st_nlink == 1 || linked_files_.insert(identity).second);
    listing_.push_back(
        {.source = source,
         .size = has_data ? static_cast<u64>(status.st_size) : 0,
         .name_start = static_cast<u32>(std::min(source.find_first_not_of('/', root.name_start), source.size())),
         .mode = static_cast<u16>(status.st_mode),
         .has_fine_time = modification_time_of(status).nanoseconds != 0,
         .links_afar = target.starts_with('/') || leads_upwards(target),
         .is_followed = is_followed});
    const bool is_mount_point = !way_.empty() && identity.first != way_.front().identity.first;
    if (S_ISDIR(status.st_mode) && root.rules.recurses && !(is_mount_point && settings_.stays_on_one_file_system))
      descend(root, source, identity);
  }

  void descend(const Root& root, const std::string& source, FileIdentity identity) {
    const std::string prefix = source.ends_with('/') ? source : source + "/";
    std::optional<std::vector<std::string>> entries = entries_of(ShortPath(source).c_str());
    if (!entries) return complaints_.leave_out(failed_read(settings_), source + " cannot be listed: " + errno_text());
    if (root.rules.excludes_caches && is_cache_tag(prefix + kCacheTag)) *entries = {kCacheTag};
    std::ranges::reverse(*entries);
    way_.push_back({prefix, identity, std::move(*entries)});
  }

  const PackSettings& settings_;
  const std::set<FileIdentity>& own_outputs_;
  Complaints& complaints_;
  Listing listing_;
  bool has_met_the_archive_ = false;
  std::vector<OpenFolder> way_;
  std::set<FileIdentity> linked_files_;
  std::set<std::string> removed_prefixes_;
  std::unordered_set<NameKey, NameKey::Hash> passed_folders_;  // On the way to the names that were given.
};

}  // namespace

Listing list_files(std::span<const Names> files, const PackSettings& settings,
                   const std::set<FileIdentity>& own_outputs, Complaints& complaints) {
  Walker walker(settings, own_outputs, complaints);
  for (const Names& group : files) {
    for (const std::string& name : group.names) walker.add(name, group);
  }
  return walker.finish();
}

bool has_name_twice(const Listing& listing) {
  std::unordered_set<NameKey, NameKey::Hash> names;
  return !std::ranges::all_of(listing, [&](const ListedFile& file) { return names.emplace(file.name()).second; });
}

}  // namespace kbzip::folder
