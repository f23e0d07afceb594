#include <fcntl.h>
#include <zlib.h>

#include <cmath>

#include "archive/explaining/file_kind.hpp"
#include "archive/explaining/ledger.hpp"
#include "archive/reading/members.hpp"
#include "base/spool.hpp"
#include "container/kbz/history.hpp"

namespace kbzip::folder {
namespace {

// A file is judged by so many slices, from its start to its end.
constexpr u64 kSlices = 4;
constexpr u64 kSliceSize = 8 * kKiB;
// Deflate gains nothing on less, and nor does opening it.
constexpr u64 kSmallestWorthOpening = kKiB;

Bytes sample_of(const Record& file, TarReader& reader) {
  const u64 spacing = std::max(file.data.length / kSlices, kSliceSize);
  Bytes sample;
  u64 done = 0;
  reader.read_data(file, [&](u64 /*offset*/, View bytes) {
    while (!bytes.empty()) {
      const u64 place = done % spacing;
      const View part = slice(bytes, 0, (place < kSliceSize ? kSliceSize : spacing) - place);
      if (place < kSliceSize) sample.append(part);
      done += part.size();
      bytes = bytes.subspan(part.size());
    }
  });
  return sample;
}

double density_of(View sample) {
  // zlib's header and checksum, and an empty block.
  constexpr uLong kFraming = 8;
  Bytes packed(compressBound(sample.size()));
  uLongf size = packed.size();
  if (sample.empty() || compress2(packed.data(), &size, sample.data(), sample.size(), Z_BEST_SPEED) != Z_OK) return 1;
  return std::min(1.0, static_cast<double>(size - kFraming) / static_cast<double>(sample.size()));
}

std::string treatment_of_deflate(const Account& account, u64 own) {
  if (2 * account.opened >= own) return "opened";
  if (own < kSmallestWorthOpening) return "too small to open";
  return std::string(account.opened != 0 ? "partly opened" : "left closed") + " for time: try --thorough";
}

std::string treatment_of(const Account& account, FileKind kind) {
  const u64 own = account.data.length - account.copied;
  if (kind.packing == FileKind::Packing::kDeflate) return treatment_of_deflate(account, own);
  const auto model = std::ranges::max_element(account.by_model, {}, [](const auto& entry) { return entry.second; });
  const bool has_model = model != account.by_model.end() && 2 * model->second >= own && account.opened == 0;
  if (kind.name == "JPEG" && has_model) return "recoded";
  if (kind.packing == FileKind::Packing::kOther) return "left alone";
  if (has_model) return "modelled as " + model->first;
  return 2 * account.stored > own ? "will not shrink" : "compressed";
}

/// `original` is the name of the file that the account's longest copy is from.
std::string reason_for(const Account& account, FileKind kind, const std::string& original) {
  constexpr u64 kNegligibleShare = 100;
  if (account.data.length == 0) return std::string(kind.name);
  if (2 * account.copied < account.data.length) return std::string(kind.name) + ", " + treatment_of(account, kind);
  const bool is_whole = account.data.length - account.copied <= account.data.length / kNegligibleShare;
  return (is_whole ? "copy of " : "near copy of ") + (account.base.empty() ? original : "a file in " + account.base);
}

std::vector<Cost> explain_file(int descriptor, const std::string& path, const ReadSettings& settings) {
  std::vector<Cost> costs;
  std::vector<Account> accounts;
  std::vector<FileKind> kinds;
  // Files that are not asked for have their share too.
  ReadSettings all = settings;
  all.members.clear();
  Members members({descriptor, path}, all, TarInput::Need::kAll);
  while (const std::optional<Members::Wanted> member = members.next()) {
    if (member->type != Type::kFile) continue;
    const Bytes sample = sample_of(*member, members.reader());
    kinds.push_back(kind_of_file(slice(View(sample), 0, kSliceSize)));
    accounts.push_back({member->data, density_of(sample)});
    costs.push_back({member->name, member->size, 0, std::string(kinds.back().name), ""});
  }
  members.finish();
  if (lseek(descriptor, 0, SEEK_SET) != 0) fail_errno("cannot seek");
  DescriptorSource source(descriptor);
  share_out(source, members.options(), accounts);
  // The sum is rounded and not each part, or many small files would add up to something else.
  double sum = 0;
  for (size_t i = 0; i < costs.size(); ++i) {
    const Account& account = accounts[i];
    costs[i].packed = std::llround(sum + account.packed) - std::llround(sum);
    sum += account.packed;
    costs[i].reason = reason_for(account, kinds[i],
                                 account.original == nullptr ? "" : costs[account.original - accounts.data()].name);
  }
  return costs;
}

}  // namespace

std::vector<Cost> explain(const ArchiveFile& archive, const ReadSettings& settings) {
  const Descriptor own(archive.descriptor < 0 ? open(archive.path.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC) : -1);
  const int descriptor = archive.descriptor < 0 ? own.get() : archive.descriptor;
  if (descriptor < 0) fail_errno("cannot open " + archive.path);
  ReadSettings with_bases = settings;
  if (settings.options.base_folder.empty()) with_bases.options.base_folder = base_folder_of(descriptor, archive.path);
  DescriptorSource source(descriptor);
  const Descriptor copy = lseek(descriptor, 0, SEEK_CUR) == 0 ? Descriptor() : copy_to_scratch_file(source);
  std::vector<Cost> costs = explain_file(copy.is_open() ? copy.get() : descriptor, archive.path, with_bases);

  Selection selection(settings.members);
  std::erase_if(costs, [&](const Cost& cost) { return !selection.folder_for(cost.name); });
  Complaints complaints(settings.complain);
  for (const std::string& name : selection.missing()) complaints.fail("it has no file in " + name);
  complaints.throw_unheard();
  return costs;
}

}  // namespace kbzip::folder
