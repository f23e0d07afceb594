#pragma once

#include <unordered_map>

#include "archive/names.hpp"
#include "archive/reading/selection.hpp"
#include "archive/reading/tar_reader.hpp"
#include "base/descriptor.hpp"

namespace kbzip::folder {

/// Seeking pays only if some members are named.
TarInput::Need need_of(const ReadSettings& settings);

/// The folders that the members go to, by Members::Wanted::folder. Throws if one cannot be entered.
std::map<std::string_view, Descriptor> open_folders(const std::string& usual, const ReadSettings& settings);

/// What all that reads an archive shares: opening it, choosing members, and finding what hard links stand for.
class Members {
 public:
  struct Wanted : Record {
    std::string_view folder;  ///< Of the name that asked for it.
    /// Where the member starts whose bytes this one has: itself, or for a hard link the first of its names.
    std::optional<u64> origin;
  };

  Members(const ArchiveFile& archive, const ReadSettings& settings, TarInput::Need need);

  /// Nothing at the end.
  std::optional<Wanted> next();

  [[nodiscard]] TarReader& reader() { return *reader_; }
  [[nodiscard]] Complaints& complaints() { return complaints_; }
  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] const Options& options() const { return options_; }
  /// Of the archive in its file, or -1 in a pipe.
  [[nodiscard]] off_t start() const { return start_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

  /// Hands `use` the member that a hard link stands for, under the link's name. Complains if that cannot be had.
  void read_origin(const Wanted& link, const std::function<void(const Record& file, TarReader& reader)>& use);

  /// Complains of names that matched nothing, and throws what no callback has heard.
  Summary finish();

 private:
  std::optional<u64> note_origin(const Record& record);
  bool prepare_second_input(u64 offset);

  const ReadSettings& settings_;
  Options options_;
  std::string path_;
  Selection selection_;
  Complaints complaints_;
  Descriptor file_;
  int descriptor_;
  off_t start_ = 0;
  std::optional<TarInput> input_;
  std::optional<TarReader> reader_;
  std::unordered_map<NameKey, u64, NameKey::Hash> origins_;
  Descriptor second_file_;  // For going back while the first input streams on.
  std::optional<TarInput> second_input_;
  u64 second_position_ = 0;
  Summary summary_;
};

}  // namespace kbzip::folder
