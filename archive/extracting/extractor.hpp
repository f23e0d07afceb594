#pragma once

#include "archive/extracting/restorer.hpp"
#include "archive/extracting/target_tree.hpp"
#include "archive/reading/members.hpp"
#include "base/pending_file.hpp"

namespace kbzip::folder {

/// Writes members below one folder, and nowhere else.
class Extractor {
 public:
  Extractor(Descriptor root, const ExtractSettings& settings, Members& members);

  /// Takes the latest of the members.
  void extract(const Members::Wanted& member);

  /// Settles the folders, whose modes and times had to wait for their files.
  void finish();

 private:
  /// Makes something under the name that it is given, in an open folder.
  using Make = std::function<bool(int folder, const std::string& name)>;

  bool keeps_what_is_there(const Record& member, const Place& place);
  void make_folder(const Record& member, const Place& place);
  void write(const Record& member, const Place& place, TarReader& reader);
  bool write_file(const Record& file, const Place& place, TarReader& reader);
  bool make_in_place(const Record& member, const Place& place, const Make& make);
  void link(const Members::Wanted& member, const Place& place);
  bool link_to(const Record& member, const Place& place, const Place& target);
  bool clear_folder(int parent, const Place& place);
  [[nodiscard]] bool holds(const Place& place, u64 origin) const;
  int enter_parent(const Record& member, const Place& place);
  /// Complains of errno, and returns false.
  bool fail(const Record& member, const std::string& action);

  const ExtractSettings& settings_;
  Members& members_;
  Complaints& complaints_;
  TargetTree tree_;
  Restorer restorer_;
  std::map<Place, TarEntry> folders_;
  std::unordered_map<NameKey, u64, NameKey::Hash> origins_;  // Of what this extraction has put at each place.
  std::unordered_map<u64, Place> substitutes_;               // Links that have the bytes of a member that was left out.
  bool has_warned_of_slashes_ = false;
};

}  // namespace kbzip::folder
