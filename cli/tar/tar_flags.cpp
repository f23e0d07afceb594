#include <algorithm>
#include <fstream>

#include "base/fail.hpp"
#include "cli/tar/tar_request.hpp"

namespace kbzip::cli {
namespace {

using Value = const std::string&;

/// Only a TarRequest reads this table.
template <auto kApply>
void with(Request& request, const Flag& flag, Value value) {
  if (!flag.choices().empty()) require_choice(flag, value);
  kApply(static_cast<TarRequest&>(request), value);
}

template <Mode kMode>
void choose(TarRequest& request, Value /*value*/) {
  request.choose_once(kMode);
}

void name_archive(TarRequest& request, Value path) {
  request.archive = path == "-" ? std::nullopt : std::optional(path);
}

void change_folder(TarRequest& request, Value path) {
  request.folder = request.folder.empty() || path.starts_with('/') ? path : request.folder + "/" + path;
}

void add_list(TarRequest& request, Value path) {
  request.has_list = true;
  request.lists.push_back({request.folder, path});
}

void exclude(TarRequest& request, Value glob) {
  request.walk.excluded.push_back(glob.substr(0, glob.find_last_not_of('/') + 1));
}

void exclude_from(TarRequest& request, Value path) {
  std::ifstream list(path);
  if (!list) fail_errno("cannot read " + path);
  for (std::string glob; std::getline(list, glob);) {
    if (!glob.empty()) exclude(request, glob);
  }
}

void end_names_with_zeros(TarRequest& request, Value /*value*/) { request.list_separator = '\0'; }
void stay(TarRequest& request, Value /*value*/) { request.walk.stays_on_one_file_system = true; }
void take_no_entries(TarRequest& request, Value /*value*/) { request.walk.recurses = false; }
void write_bz2(TarRequest& request, Value /*value*/) { request.set("format", "bz2"); }
void keep_old(TarRequest& request, Value /*value*/) { request.extraction.keeps_old_files = true; }
void use_stdout(TarRequest& request, Value /*value*/) { request.to_stdout = true; }
void use_numbers(TarRequest& request, Value /*value*/) { request.extraction.goes_by_owners_names = false; }
void force(TarRequest& request, Value /*value*/) { request.force = true; }
void strip(TarRequest& request, Value count) { request.extraction.stripped_components = parse_size(count); }
void be_verbose(TarRequest& request, Value /*value*/) { request.verbose = true; }
void ignore(TarRequest& /*request*/, Value /*value*/) {}

void sort(TarRequest& request, Value by) {
  request.order = by == "name" ? folder::Order::kByName : folder::Order::kByContent;
}

template <bool kValue>
void restore_permissions(TarRequest& request, Value /*value*/) {
  request.extraction.restores_permissions = kValue;
}

template <bool kValue>
void restore_owners(TarRequest& request, Value /*value*/) {
  request.extraction.restores_owners = kValue;
}

/// Without its letters, most of which mean something else to tar.
Flag from_kbzip(std::string_view name) {
  Flag flag = *std::ranges::find(all_flags(), name, &Flag::name);
  flag.letters = "";
  return flag;
}

Flag kbzips_levels() {
  return *std::ranges::find_if(all_flags(), [](const Flag& flag) { return flag.letters.starts_with('0'); });
}

}  // namespace

const std::vector<FlagGroup>& tar_flag_groups() {
  // clang-format off
  static const std::vector<FlagGroup> groups{
      {"What to do", {
          {"c", "create", "", "pack files and folders", with<choose<Mode::kCompress>>},
          {"x", "extract", "", "extract all members, or those named", with<choose<Mode::kDecompress>>},
          {"t", "list", "", "list them", with<choose<Mode::kMembers>>},
          {"f", "file", "FILE", "the archive; without it or with -, a standard stream", with<name_archive>}}},
      {"Which files", {
          {"C", "directory", "DIR", "take the names that follow from DIR, or extract into it", with<change_folder>},
          {"T", "files-from", "FILE", "take names from FILE, or with - from standard input", with<add_list>},
          {"", "null", "", "those names end in a zero byte, not a newline", with<end_names_with_zeros>},
          {"", "exclude", "GLOB", "leave out what matches", with<exclude>},
          {"X", "exclude-from", "FILE", "take such globs from FILE", with<exclude_from>},
          {"", "one-file-system", "", "enter no other file system", with<stay>},
          {"", "no-recursion", "", "pack a folder without its entries", with<take_no_entries>}}},
      {"Packing", {
          {"", "sort", "content|name", "the order of members; name is tar's", with<sort>},
          {"j", "bzip2", "", "write standard bzip2, as a name that ends in .bz2 does", with<write_bz2>},
          {"", "force", "", "let kbztar FOLDER replace an archive", with<force>},
          {"", "numeric-owner", "", "store, list and restore owners by number alone", with<use_numbers>},
          kbzips_levels(), from_kbzip("fast"), from_kbzip("best"), from_kbzip("codec"), from_kbzip("thorough"), from_kbzip("extreme"),
          from_kbzip("parity"), from_kbzip("rsyncable"),
          from_kbzip("long"), from_kbzip("threads"), from_kbzip("memory"), from_kbzip("format"), from_kbzip("window"),
          from_kbzip("split"), from_kbzip("cluster"), from_kbzip("chunk"), from_kbzip("clusters"),
          from_kbzip("divergence"), from_kbzip("engine"), from_kbzip("multi-stream"), from_kbzip("verify"),
          from_kbzip("no-verify"), from_kbzip("no-sync")}},
      {"Extracting", {
          {"k", "keep-old-files", "", "replace no file", with<keep_old>},
          {"O", "to-stdout", "", "write the members' data to standard output", with<use_stdout>},
          {"", "strip-components", "N", "drop the first N parts of each name", with<strip>},
          {"p", "preserve-permissions", "", "ignore the umask, and restore access lists; root's default",
           with<restore_permissions<true>>},
          {"", "no-same-permissions", "", "the opposite", with<restore_permissions<false>>},
          {"", "same-owner", "", "restore owners; root's default", with<restore_owners<true>>},
          {"", "no-same-owner", "", "the opposite", with<restore_owners<false>>}}},
      {"Messages", {
          {"v", "verbose", "", "name each member; after packing, show what was saved", with<be_verbose>},
          from_kbzip("quiet"), from_kbzip("help"), from_kbzip("version"), from_kbzip("generate")}},
      {"What tar must be told, and kbztar always does", {
          {"a", "auto-compress", "", "choose the format by the archive's name", with<ignore>},
          {"S", "sparse", "", "keep holes", with<ignore>},
          {"", "xattrs", "", "keep extended attributes", with<ignore>},
          {"", "acls", "", "store access lists", with<ignore>}}}};
  // clang-format on
  return groups;
}

}  // namespace kbzip::cli
