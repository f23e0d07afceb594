// Packs folders as compressed tars, and lists, tests, compares and extracts those. Link it as kbzip::folder.
//
// No function changes the process's folder, umask or locale, and any number of threads may call them at once.
// Options::progress and Options::on_work report progress, and cancel. Later releases add members at the end of each
// struct, so set them by name.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kbzip/error.hpp"
#include "kbzip/io.hpp"
#include "kbzip/options.hpp"
#include "kbzip/tar_entry.hpp"

#pragma GCC visibility push(default)
namespace kbzip::folder {

enum class Trouble {
  kWarning,
  kFailure,  ///< A member was left out, or may be wrong.
  kDamage,
};

/// Gets each trouble that does not stop the work. The message names its file.
using Complain = std::function<void(Trouble trouble, const std::string& message)>;
using Visit = std::function<void(const TarEntry& member)>;

/// An archive by its path, or an open one.
struct ArchiveFile {
  // NOLINTBEGIN(google-explicit-constructor): a path is the usual way to name one.
  ArchiveFile(std::string path) : path(std::move(path)) {}
  ArchiveFile(const char* path) : path(path) {}
  // NOLINTEND(google-explicit-constructor)
  /// It is used from its position on, and left open. `path` may be empty.
  ArchiveFile(int descriptor, std::string path) : path(std::move(path)), descriptor(descriptor) {}

  std::string path;
  int descriptor = -1;
};

/// Files to pack or members to read, with the rules that hold for them.
struct Names {
  std::vector<std::string> names;
  /// The folder that the names start from. Empty for the working one, or for the one that `extract` is given.
  std::string folder = {};
  std::vector<std::string> excluded = {};  ///< Globs, as tar's --exclude takes them.
  bool recurses = true;                    ///< Whether a folder stands for all that is in it.
  bool has_wildcards = false;              ///< For reading: the names are globs.
  bool excludes_caches = false;            ///< For packing: of a folder with a CACHEDIR.TAG, only that is taken.
  bool follows_named_links = false;        ///< For packing: a name that is a link stands for what it leads to.
};

struct Settings {
  Options options;
  /// If it is null, the work goes on too, and the first of the worst troubles is thrown at its end, unless that is a
  /// warning.
  Complain complain;
  Visit on_member;           ///< Null, or gets each member as its turn comes.
  bool names_owners = true;  ///< Otherwise users and groups go by their numbers alone.
};

struct PackSettings : Settings {
  bool replaces_archive = true;
  bool syncs = true;           ///< Whether an archive that is named by its path is on the disk before the call returns.
  bool sorts_by_name = false;  ///< Otherwise a near copy of a file follows its first copy.
  bool stays_on_one_file_system = false;
  bool follows_links = false;
  bool ignores_failed_reads = false;  ///< A file that has gone or cannot be read is only a warning.
  /// These stand in for what the files have.
  std::optional<TarTime> mtime;
  std::optional<TarOwner> user;
  std::optional<TarOwner> group;
  /// Whether Options::dedup is turned on for an archive that is named by its path, unless that is to be rsyncable.
  bool dedups_by_default = true;
  /// Null, or gets about the size of the tar before its first byte is packed.
  std::function<void(std::uint64_t size)> on_start;
};

struct ReadSettings : Settings {
  /// Without any names, all members are read. What one of them excludes is left out for all.
  std::vector<Names> members;
  bool ignores_zeros = false;           ///< Reads on where another tar follows the first one's end.
  std::size_t stripped_components = 0;  ///< For extracting and comparing: so many leading parts of each name go.
};

struct ExtractSettings : ReadSettings {
  enum class OldFiles { kReplace, kKeep, kKeepNewer };

  OldFiles old_files = OldFiles::kReplace;
  /// All bits of the mode and the access lists, whatever the umask is. Unless they are set, these two hold for root.
  std::optional<bool> restores_permissions;
  std::optional<bool> restores_owners;
};

struct Summary {
  std::uint64_t members = 0;
  std::uint64_t left_out = 0;  ///< Members that were wanted, and could not be handled.
  std::uint64_t tar_size = 0;
  std::uint64_t archive_size = 0;
  std::uint64_t differences = 0;  ///< For `compare`.
};

/// An archive that is named by its path gets that name only once it is whole.
Summary pack(const std::vector<Names>& files, const ArchiveFile& archive, const PackSettings& settings = {});

/// These read .kbz, .bz2, .lz, .gz, .xz, .zst and plain tars. Listing decodes only the headers where it can.
Summary list(const ArchiveFile& archive, const Visit& visit, const ReadSettings& settings = {});

/// Decodes everything, and complains of each damaged member.
Summary test(const ArchiveFile& archive, const ReadSettings& settings = {});

/// Writes below `folder`, which exists, and nowhere else. A file gets its name only once it is whole.
Summary extract(const ArchiveFile& archive, const std::string& folder, const ExtractSettings& settings = {});

/// Writes the bytes of the files among the members, one after another.
Summary write_members(const ArchiveFile& archive, Sink& out, const ReadSettings& settings = {});

/// Gets the name of what differs, and how it does.
using OnDifference = std::function<void(const std::string& name, const std::string& how)>;

/// Compares the members with what is below `folder`, and also finds what their folders hold besides them.
Summary compare(const ArchiveFile& archive, const std::string& folder, const OnDifference& on_difference,
                const ReadSettings& settings = {});

/// What a regular file costs in an archive, and why.
struct Cost {
  std::string name;
  std::uint64_t size = 0;
  /// An estimate, since members share blocks. Those of all files add up to the archive, less its parity and tar
  /// headers.
  std::uint64_t packed = 0;
  std::string kind;    ///< Such as "PDF" or "text". These two are for people, and their words may change.
  std::string reason;  ///< Such as "PDF, opened" or "copy of NAME".
};

/// In the archive's order. It decodes everything, and copies an archive in a pipe to a temporary file.
std::vector<Cost> explain(const ArchiveFile& archive, const ReadSettings& settings = {});

}  // namespace kbzip::folder
#pragma GCC visibility pop
