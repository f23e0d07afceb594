#include "archive/reading/tar_reader.hpp"

#include "base/damaged_content.hpp"

namespace kbzip::folder {
namespace {

std::string with_remedy(const Error& damage) {
  const bool is_in_archive = dynamic_cast<const DamagedContent*>(&damage) == nullptr;
  return damage.what() + std::string(is_in_archive ? tar::kRecoveryHint : "");
}

}  // namespace

tar::Walk::Report report_to(Complaints& complaints) {
  return [&complaints](tar::Finding finding, const std::string& message) {
    if (finding == tar::Finding::kOddity) return complaints.warn(message);
    complaints.add(finding == tar::Finding::kDamage ? Trouble::kDamage : Trouble::kFailure, message);
  };
}

std::optional<Record> TarReader::next() {
  if (is_stuck_) return std::nullopt;
  std::optional<Record> record = walk_.next();
  if (!record && !walk_.is_stuck()) check_the_rest();
  return record;
}

void TarReader::check_the_rest() {
  try {
    const u64 size = input_.finish();
    if (size == 0) return;
    complaints_.add(
        repair_trouble_,
        std::to_string(size) + " damaged bytes were repaired as they were read; kbzip --repair mends the archive");
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    complaints_.add(Trouble::kDamage, with_remedy(error));
  }
}

bool TarReader::read_data(const Record& file, const Take& take) {
  try {
    for (const tar::Extent& extent : extents_of(file)) {
      for (u64 done = 0; done < extent.in_file.length;) {
        const View bytes = input_.some_at(extent.in_tar + done, extent.in_file.length - done);
        tar::require_of_tar(!bytes.empty(), "the tar ends within it");
        take(extent.in_file.offset + done, bytes);
        done += bytes.size();
      }
    }
    return true;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    const std::optional<u64> size = input_.start_seeking();
    is_stuck_ = !size || *size < file.end();
    complaints_.leave_out(
        Trouble::kDamage,
        file.name + " is damaged" + (is_stuck_ ? ", and nothing after it can be read: " : ": ") + with_remedy(error));
    return false;
  }
}

bool TarReader::copy_data(const Record& file, Sink& out, u64 longest_hole) {
  static constexpr std::array<u8, 16 * kKiB> kZeros{};
  u64 done = 0;
  const auto take = [&](u64 offset, View bytes) {
    const u64 hole = std::min(offset - done, longest_hole);
    for (u64 filled = 0; filled < hole; filled += kZeros.size()) out.write(slice(View(kZeros), 0, hole - filled));
    out.write(bytes);
    done = offset + bytes.size();
  };
  if (!read_data(file, take)) return false;
  take(file.size, {});
  return true;
}

}  // namespace kbzip::folder
