// What an archive and its bases share while they are read: the caches, and the bases themselves.
#pragma once

#include "base/file_source.hpp"
#include "base/file_version.hpp"
#include "container/kbz/seeker.hpp"
#include "container/unit_cache.hpp"

namespace kbzip {

/// So many bases may stand behind one archive. Each is an open file.
inline constexpr size_t kMaxBasesInAll = 500;

struct Base {
  Base(const std::string& path, History& history);

  std::string path;
  FileSource file;
  SharedSource source{file};
  u64 fingerprint = 0;
  std::optional<KbzSeeker> seeker;
};

class History {
 public:
  /// With a cache of its own, which keeps to `memory_for(options)`.
  explicit History(const Options& options);
  /// `memory` is for the windows that it keeps open.
  History(const Options& options, UnitCache& units, u64 memory);

  static u64 memory_for(const Options& options);
  /// For whole windows that stay at hand after their turn. It only saves time, so a limit leaves none.
  [[nodiscard]] u64 spare_memory() const;

  /// Finds and opens it, and all that it needs. Throws, and names it, if it is missing or is another.
  Base& base(const BaseReference& reference);
  /// For a new archive. `read` is given the base, reads all of it, and returns the hash of its content.
  BaseReference adopt(const std::string& path, const std::function<u64(Base&)>& read);

  /// Each before those that it needs.
  [[nodiscard]] const std::vector<BaseInfo>& sought_bases() const { return sought_; }

  /// For decoding a base by itself.
  [[nodiscard]] Options options_for(const Base& base) const;

  const Options options;
  const Budget budget;
  std::unique_ptr<UnitCache> own_units;
  UnitCache& units;
  LruCache<size_t, OpenWindow> windows;
  std::atomic<size_t> seeker_count = 0;

 private:
  [[nodiscard]] std::vector<std::string> places_for(const std::string& name) const;
  bool is_wanted(Base& base, const BaseReference& reference) const;
  Base& keep(std::unique_ptr<Base> base, const BaseReference& reference);
  void open_bases_of(Base& base);

  std::recursive_mutex mutex_;
  std::map<std::pair<u64, u64>, std::unique_ptr<Base>> bases_;  // By the size and the hash of their content.
  std::vector<BaseInfo> sought_;
  std::vector<std::string> opening_;  // Each needs the next.
};

/// The folder that an archive lies in, for Options::base_folder.
std::string folder_beside(const std::string& archive);

/// The same for an open one. A link, such as "latest", stands for what it leads to, and a pipe for the working folder.
std::string base_folder_of(int descriptor, const std::string& path);

/// Leaves the archive at its start. Afterwards History::sought_bases has them, also if this throws for a missing one.
void open_bases_of(Source& archive, History& history);

/// Of all that a new archive will need, or that an existing one does. They throw if one is missing. The second leaves
/// the archive at its start, and finds none if it cannot seek.
std::vector<std::string> paths_of_bases(const Options& options);
std::vector<std::string> paths_of_bases(Source& archive, const Options& options);

/// Throws if `path` leads to one of the bases. `action` is such as "replaced".
void require_none_of(std::span<const std::string> bases, const std::string& path, const char* action);

}  // namespace kbzip
