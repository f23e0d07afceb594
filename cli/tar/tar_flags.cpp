#include <algorithm>

#include "cli/tar/tar_request.hpp"
#include "cli/tar/tar_values.hpp"

namespace kbzip::cli {
namespace {

using Value = const std::string&;
using Rules = TarRequest::Rules;
using OldFiles = folder::ExtractSettings::OldFiles;
using OwnerKind = folder::OwnerTable::Kind;

constexpr std::string_view kPositional = "Which files: each is for the names after it, or at the end for all";
constexpr std::string_view kPacking = "Packing";

/// Only a TarRequest reads this table.
template <auto kApply>
void with(Request& request, const Flag& flag, Value value) {
  if (!flag.choices().empty()) require_choice(flag, value);
  kApply(static_cast<TarRequest&>(request), value);
}

template <TarJob kJob>
void choose(TarRequest& request, Value /*value*/) {
  request.choose_once(kJob);
}

void name_archive(TarRequest& request, Value path) {
  request.archive = path == "-" ? std::nullopt : std::optional(path);
}

void change_folder(TarRequest& request, Value path) { request.change_folder(path); }
void add_list(TarRequest& request, Value path) { request.add_list(path); }

void add_glob(Rules& rules, const std::string& glob) {
  rules.for_names.excluded.push_back(glob.substr(0, glob.find_last_not_of('/') + 1));
}

void exclude(TarRequest& request, Value glob) {
  request.change_rules([glob](Rules& rules) { add_glob(rules, glob); });
}

void exclude_from(TarRequest& request, Value path) {
  request.change_rules([&request, path](Rules& rules) {
    std::string list = request.read_input(path);
    std::ranges::replace(list, '\0', '\n');
    for (std::string glob : entries_in(list, '\n')) {
      glob.resize(glob.find_last_not_of(" \t\r\v\f") + 1);
      if (!glob.empty()) add_glob(rules, glob);
    }
  });
}

void exclude_version_control(TarRequest& request, Value /*value*/) {
  for (const char* const name :
       {"CVS",          ".cvsignore",     "RCS",         "SCCS",       ".svn",     ".git",
        ".gitignore",   ".gitattributes", ".gitmodules", ".arch-ids",  "{arch}",   "=RELEASE-ID",
        "=meta-update", "=update",        ".bzr",        ".bzrignore", ".bzrtags", ".hg",
        ".hgignore",    ".hgtags",        "_darcs"})
    exclude(request, name);
}

template <bool folder::Names::*kRule, bool kValue>
void set_rule(TarRequest& request, Value /*value*/) {
  request.change_rules([](Rules& rules) { rules.for_names.*kRule = kValue; });
}

template <bool Rules::*kRule>
void read_lists_so(TarRequest& request, Value /*value*/) {
  request.change_rules([](Rules& rules) { rules.*kRule = true; });
}

template <auto kMember, auto kValue = true>
void assign(TarRequest& request, Value /*value*/) {
  request.*kMember = kValue;
}

template <auto kMember>
void pack_so(TarRequest& request, Value /*value*/) {
  request.packing.*kMember = true;
}

template <auto kMember, auto kValue = true>
void read_so(TarRequest& request, Value /*value*/) {
  request.reading.*kMember = kValue;
}

template <char kLetter>
void note_foreign(TarRequest& request, Value /*value*/) {
  request.foreign_flag = kLetter == '-' ? "--zstd" : std::string{'-', kLetter};
}

void avoid_dedup(TarRequest& request, Value /*value*/) {
  request.set("dedup", "no");
  request.packing.dedups_by_default = false;
}

void write_bz2(TarRequest& request, Value /*value*/) { request.set("format", "bz2"); }
void strip(TarRequest& request, Value count) { request.reading.stripped_components = parse_size(count); }
void sort(TarRequest& request, Value by) { request.packing.sorts_by_name = by == "name"; }
void set_time(TarRequest& request, Value time) { request.packing.mtime = parse_time(time); }
void set_user(TarRequest& request, Value user) { request.packing.user = parse_owner(user, OwnerKind::kUsers); }
void set_group(TarRequest& request, Value group) { request.packing.group = parse_owner(group, OwnerKind::kGroups); }
void ignore(TarRequest& /*request*/, Value /*value*/) {}

bool is_in_group(const Flag& flag, std::string_view title) {
  return std::ranges::count(std::ranges::find(tar_flag_groups(), title, &FlagGroup::title)->flags, flag.name,
                            &Flag::name) != 0;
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
  using folder::ExtractSettings;
  using folder::Names;
  using folder::PackSettings;
  // clang-format off
  static const std::vector<FlagGroup> groups{
      {"What to do", {
          {"c", "create", "", "pack files and folders", with<choose<TarJob::kCreate>>},
          {"x", "extract", "", "extract all members, or those named", with<choose<TarJob::kExtract>>},
          {"t", "list", "", "list them", with<choose<TarJob::kList>>},
          {"", "test", "", "decode everything, and name each damaged member", with<choose<TarJob::kTest>>},
          {"d", "diff", "", "compare the archive with the disk", with<choose<TarJob::kCompare>>},
          {"", "compare", "", "the same", with<choose<TarJob::kCompare>>},
          {"", "explain", "", "say which files cost what, and why", with<choose<TarJob::kExplain>>},
          {"f", "file", "FILE", "the archive; without it or with -, a standard stream", with<name_archive>}}},
      {kPositional, {
          {"C", "directory", "DIR", "take the names from DIR, or extract into it", with<change_folder>},
          {"T", "files-from", "FILE", "take names from FILE, or with - from standard input", with<add_list>},
          {"", "null", "", "those names end in a zero byte, not a newline", with<read_lists_so<&Rules::lists_end_in_zeros>>},
          {"", "verbatim-files-from", "", "those lines hold no flags and no escapes",
           with<read_lists_so<&Rules::lists_are_verbatim>>},
          {"", "exclude", "GLOB", "leave out what matches", with<exclude>},
          {"X", "exclude-from", "FILE", "take such globs from FILE", with<exclude_from>},
          {"", "exclude-vcs", "", "leave out .git and its kin", with<exclude_version_control>},
          {"", "exclude-caches", "", "leave out what lies beside a CACHEDIR.TAG",
           with<set_rule<&Names::excludes_caches, true>>},
          {"", "no-recursion", "", "take a folder without its entries", with<set_rule<&Names::recurses, false>>},
          {"", "recursion", "", "the opposite", with<set_rule<&Names::recurses, true>>},
          {"", "wildcards", "", "the names of members are globs", with<set_rule<&Names::has_wildcards, true>>},
          {"", "no-wildcards", "", "the opposite", with<set_rule<&Names::has_wildcards, false>>}}},
      {kPacking, {
          {"h", "dereference", "", "pack what links lead to", with<pack_so<&PackSettings::follows_links>>},
          {"", "one-file-system", "", "enter no other file system", with<pack_so<&PackSettings::stays_on_one_file_system>>},
          {"", "ignore-failed-read", "", "only warn of a file that has gone, changes or cannot be read",
           with<pack_so<&PackSettings::ignores_failed_reads>>},
          {"", "mtime", "TIME", "store this time: 2026-01-31 12:00 UTC, @SECONDS or ./FILE", with<set_time>},
          {"", "owner", "NAME", "store this user: a name, a number or NAME:NUMBER", with<set_user>},
          {"", "group", "NAME", "the same for the group", with<set_group>},
          {"", "sort", "content|name", "the order of members; name is tar's", with<sort>},
          {"j", "bzip2", "", "write standard bzip2, as a name that ends in .bz2 does", with<write_bz2>},
          {"", "force", "", "let kbztar FOLDER replace an archive", with<assign<&TarRequest::force>>},
          from_kbzip("dedup"),
          {"", "no-dedup", "", "do not, which is the default only for a stream and with --rsyncable", with<avoid_dedup>},
          kbzips_levels(), from_kbzip("fast"), from_kbzip("best"), from_kbzip("codec"), from_kbzip("thorough"),
          from_kbzip("extreme"), from_kbzip("parity"), from_kbzip("rsyncable"), from_kbzip("long"), from_kbzip("format"),
          from_kbzip("window"), from_kbzip("split"), from_kbzip("cluster"), from_kbzip("chunk"), from_kbzip("clusters"),
          from_kbzip("divergence"), from_kbzip("multi-stream"), from_kbzip("verify"), from_kbzip("no-verify"),
          from_kbzip("no-sync")}},
      {"Reading", {
          {"i", "ignore-zeros", "", "read on where one tar follows another", with<read_so<&ExtractSettings::ignores_zeros>>},
          {"k", "keep-old-files", "", "replace no file", with<read_so<&ExtractSettings::old_files, OldFiles::kKeep>>},
          {"", "keep-newer-files", "", "replace only files that are older than their members",
           with<read_so<&ExtractSettings::old_files, OldFiles::kKeepNewer>>},
          {"O", "to-stdout", "", "write the members' data to standard output", with<assign<&TarRequest::to_stdout>>},
          {"", "strip-components", "N", "drop the first N parts of each name", with<strip>},
          {"p", "preserve-permissions", "", "ignore the umask, and restore access lists; root's default",
           with<read_so<&ExtractSettings::restores_permissions>>},
          {"", "no-same-permissions", "", "the opposite", with<read_so<&ExtractSettings::restores_permissions, false>>},
          {"", "same-owner", "", "restore owners; root's default", with<read_so<&ExtractSettings::restores_owners>>},
          {"", "no-same-owner", "", "the opposite", with<read_so<&ExtractSettings::restores_owners, false>>}}},
      {"For all of those", {
          {"", "numeric-owner", "", "store, list and restore owners by number alone",
           with<assign<&TarRequest::names_owners, false>>},
          from_kbzip("base"), from_kbzip("threads"), from_kbzip("memory"), from_kbzip("engine")}},
      {"Messages", {
          {"v", "verbose", "", "name each member; after packing, show what was saved", with<assign<&TarRequest::verbose>>},
          {"", "json", "", "print JSON for --explain", with<assign<&TarRequest::notation, Notation::kJson>>},
          {"", "totals", "", "end with a line of files, bytes and seconds", with<assign<&TarRequest::shows_totals>>},
          from_kbzip("quiet"), from_kbzip("help"), from_kbzip("version"), from_kbzip("generate")}},
      {"What tar must be told, and kbztar always does", {
          {"a", "auto-compress", "", "choose the format by the archive's name", with<assign<&TarRequest::goes_by_suffix>>},
          {"z", "gzip", "", "read gzip", with<note_foreign<'z'>>},
          {"J", "xz", "", "read xz", with<note_foreign<'J'>>},
          {"", "zstd", "", "read zstd", with<note_foreign<'-'>>},
          {"S", "sparse", "", "keep holes", with<ignore>},
          {"", "xattrs", "", "keep extended attributes", with<ignore>},
          {"", "acls", "", "store access lists", with<ignore>}}}};
  // clang-format on
  return groups;
}

bool is_only_for_packing(const Flag& flag) { return is_in_group(flag, kPacking); }
bool is_positional(const Flag& flag) { return is_in_group(flag, kPositional); }

}  // namespace kbzip::cli
