#pragma once

#include <set>

#include "archive/tar_reader.hpp"

namespace kbzip::folder {

struct ExtractSettings {
  bool keeps_old_files = false;
  bool restores_permissions = false;  ///< All bits and the access lists, whatever the umask is.
  bool restores_owners = false;
  bool goes_by_owners_names = true;
  size_t stripped_components = 0;
};

/// Writes members below the working folder, and nowhere else.
class Extractor {
 public:
  Extractor(const ExtractSettings& settings, Complain complain);

  /// Takes the reader's current member, which is `entry`.
  void extract(archive_entry* entry, TarReader& reader);
  void finish();

 private:
  /// Nothing for a path that is stripped away or refused.
  std::optional<std::string> place_of(const std::string& path, const std::string& member);
  bool is_old(const std::string& place);
  bool write_header(archive_entry* entry, const std::string& place, bool is_new, const std::string& member);
  bool write(archive_entry* entry, TarReader& reader, const std::string& member);
  bool check(la_ssize_t result, const std::string& member);

  ExtractSettings settings_;
  Complain complain_;
  mode_t umask_;
  Libarchive disk_;
  int disk_options_;
  std::optional<std::string> linkless_folder_;  // That of the member before, if no link leads to it.
  std::set<std::string> new_folders_;           // Known only when old files are kept.
  std::vector<std::pair<std::string, timespec>> folder_times_;
  bool has_warned_of_slashes_ = false;
};

}  // namespace kbzip::folder
