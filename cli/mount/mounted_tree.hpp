#pragma once

#include <sys/stat.h>

#include <deque>
#include <map>

#include "archive/owners.hpp"
#include "archive/reading/tar_reader.hpp"

namespace kbzip::folder {

/// What extracting an archive would leave, without extracting it. An archive that holds no tar is one file.
class MountedTree {
 public:
  static constexpr ino_t kRoot = 1;

  struct Node {
    struct stat status {};
    ino_t parent = kRoot;
    std::string link;
    std::map<std::string, std::string> attributes;  ///< With the access lists.
    std::vector<tar::Extent> extents;               ///< In order. All else is holes.
    std::map<std::string, ino_t, std::less<>> entries;
    std::vector<const std::pair<const std::string, ino_t>*> listing;  ///< The same in the tar's order.
  };

  /// `archive` is the status of its file, which stands in for what the tar does not tell.
  MountedTree(const Reader& reader, const std::string& plain_name, const struct stat& archive, Complaints& complaints);

  [[nodiscard]] const Node& node(ino_t number) const { return nodes_.at(number - kRoot); }

  /// Stops at the file's end. Throws if the bytes are damaged.
  [[nodiscard]] Bytes read(ino_t number, ByteRange range) const;

  /// Where the next data or the next hole from `offset` on starts. The file's end counts as a hole.
  [[nodiscard]] std::optional<u64> find_data(ino_t number, u64 offset) const;
  [[nodiscard]] std::optional<u64> find_hole(ino_t number, u64 offset) const;

 private:
  using Path = std::span<const std::string_view>;

  Node& at(ino_t number) { return nodes_[number - kRoot]; }
  Node& add_node(mode_t mode, ino_t parent);
  ino_t make_folders(Path path);
  [[nodiscard]] std::optional<ino_t> find(Path path) const;
  void link(ino_t folder, std::string_view name, ino_t number);
  /// Returns false for a member that extracting would refuse.
  bool add_member(const Record& member, tar::TarBytes& bytes);
  void describe(Node& node, const Record& member);

  const Reader& reader_;
  struct stat archive_;
  Owners owners_{true};
  std::deque<Node> nodes_;
};

}  // namespace kbzip::folder
