#include <fcntl.h>

#include <numeric>

#include "api/option_rules.hpp"
#include "archive/packing/archive_output.hpp"
#include "archive/packing/file_order.hpp"
#include "archive/packing/order.hpp"
#include "archive/packing/tar_source.hpp"
#include "container/formats.hpp"
#include "container/kbz/history.hpp"
#include "pipeline/workers.hpp"

namespace kbzip::folder {
namespace {

std::vector<u32> choose_order(const Listing& listing, const PackSettings& settings) {
  // For rsync, a file that changes must not move the others.
  if (!settings.sorts_by_name && !settings.options.rsyncable && !listing.empty()) {
    Workers workers(Budget(settings.options).share({}).threads);
    const std::vector<u32> ranks = rank_files(listing, sketch_members(listing, workers));
    // Of two members with one name, the later one must stay the later.
    if (!ranks.empty() && !has_name_twice(listing)) return order_members(listing, ranks);
  }
  std::vector<u32> as_listed(listing.size());
  std::iota(as_listed.begin(), as_listed.end(), 0);
  return as_listed;
}

u64 estimate_tar_size(const Listing& listing) {
  constexpr u64 kExtendedHeadersSize = 3 * tar::kBlock;
  u64 size = 0;
  for (const ListedFile& file : listing)
    size += (file.has_fine_time ? kExtendedHeadersSize : tar::kBlock) + tar::padded(file.size);
  return size;
}

void check_names(const std::vector<Names>& files) {
  for (const Names& group : files) {
    if (std::ranges::count(group.names, "") != 0) throw Error(ErrorKind::kInvalidOption, "A file's name is empty.");
    if (!group.folder.empty() && !group.names.empty() && access((group.folder + "/.").c_str(), F_OK) != 0)
      throw Error(ErrorKind::kIo, "cannot enter the folder " + group.folder + ": " + errno_text());
  }
}

}  // namespace

Summary pack(const std::vector<Names>& files, const ArchiveFile& archive, const PackSettings& settings) {
  Options options = checked(settings.options);
  const bool is_named = archive.descriptor < 0;
  if (settings.dedups_by_default && is_named && !options.rsyncable) options.dedup = true;
  check_names(files);
  if (!options.bases.empty() && options.format != Format::kKbz)
    throw Error(ErrorKind::kInvalidOption, "Only a .kbz can have a base.");
  if (is_named) require_none_of(paths_of_bases(options), archive.path, "replaced");
  Complaints complaints(settings.complain);
  ArchiveOutput out(archive, settings.replaces_archive ? OldFile::kReplace : OldFile::kKeep);
  const Listing listing = list_files(files, settings, out.identities(), complaints);
  // A mistyped name must not cost the archive that it would replace.
  if (listing.empty() && complaints.left_out() != 0) {
    complaints.throw_unheard();
    throw Error(ErrorKind::kIo, "there is nothing to pack, so no archive was written");
  }
  if (settings.on_start) settings.on_start(estimate_tar_size(listing));
  const std::vector<u32> order = choose_order(listing, settings);
  TarSource tar(listing, order, settings, complaints);
  Session session(tar, out, options);
  session.window_length = [&](ByteRange window) { return tar.whole_members_in(window); };
  driver_of(options.format).compress(session);
  // A caller who gets an error in place of complaints expects the old archive to be there still.
  complaints.throw_unheard();
  out.publish(settings.syncs ? ArchiveOutput::Sync::kYes : ArchiveOutput::Sync::kNo);
  const Result result = session.result();
  return {tar.member_count(), complaints.left_out(), result.bytes_in, result.bytes_out};
}

}  // namespace kbzip::folder
