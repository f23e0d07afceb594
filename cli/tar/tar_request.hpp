#pragma once

#include "cli/args/flags.hpp"
#include "kbzip/folder.hpp"

namespace kbzip::cli {

enum class TarJob { kCreate, kExtract, kList, kTest, kCompare, kExplain };

/// What kbztar's arguments ask for.
struct TarRequest : Request {
  /// The flags that hold for the names after them.
  struct Rules {
    folder::Names for_names;  ///< It has no names itself.
    bool lists_end_in_zeros = false;
    bool lists_are_verbatim = false;
  };

  /// Throws an Error for words that make no sense.
  explicit TarRequest(std::vector<std::string> arguments);

  void choose_once(TarJob chosen);
  void add_operand(const std::string& name);
  /// Of -T. It is read once all words have been checked.
  void add_list(const std::string& path);
  /// Changes the rules for the names that follow. If none does, the change is for all names.
  void change_rules(const std::function<void(Rules&)>& change);
  void change_folder(const std::string& path);

  /// All of a list, which may be standard input.
  std::string read_input(const std::string& path);

  /// Gives the options the format that the archive's name asks for, and checks them.
  void settle_for_writing();

  std::optional<TarJob> job;
  std::optional<std::string> archive;  ///< Nothing stands for a standard stream.
  Rules rules;
  std::vector<folder::Names> names;
  bool has_list = false;
  folder::PackSettings packing;
  folder::ExtractSettings reading;
  bool names_owners = true;
  bool goes_by_suffix = false;
  bool shows_totals = false;
  std::string packing_flag;  ///< The first that makes sense only for packing.
  std::string foreign_flag;  ///< -z, -J or --zstd.

 private:
  /// Adds names, or changes the rules. Steps wait until all words have been checked.
  struct Step {
    enum class Kind { kNames, kRules, kFolder };

    std::function<void()> take;
    Kind kind;
  };

  void apply(const Flag& flag, const std::string& value);
  void read_list(const std::string& path);
  void read_flag_line(const std::string& line, const std::string& list);
  void settle_names();

  std::vector<Step> steps_;
  bool takes_steps_ = false;
  bool rules_have_changed_ = true;
  std::vector<std::string> open_lists_;
  bool has_read_standard_input_ = false;
};

const std::vector<FlagGroup>& tar_flag_groups();
bool is_only_for_packing(const Flag& flag);
/// Whether it is for the names after it, so that a list may hold it too.
bool is_positional(const Flag& flag);

}  // namespace kbzip::cli
