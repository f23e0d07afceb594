#include "cli/report/summary.hpp"

#include <fmt/core.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "base/platform/process.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::cli {
namespace {

/// The strongest bzip2 that is not ours, or else any peer.
const Measurement* rival_in(const std::vector<Measurement>& rows) {
  for (const std::string_view name : {"lbzip2", "pbzip2", "parallel libbz2", "bzip2", ""}) {
    for (const Measurement& row : rows) {
      if (!row.is_ours && row.tool.starts_with(name)) return &row;
    }
  }
  return nullptr;
}

std::string processor_name() {
  const std::string name = platform::cpu_name();
  return name.empty() ? "An unnamed processor" : name;
}

}  // namespace

std::string verdict_of(const Comparison& comparison) {
  std::vector<Measurement> rows = comparison.measurements;
  std::erase_if(rows, [](const Measurement& row) { return !row.error.empty(); });
  if (rows.empty()) return "No tool restored " + comparison.file + ".";
  const Measurement& ours = rows.front();
  const Measurement& smallest = *std::ranges::min_element(rows, {}, &Measurement::packed_size);
  const Measurement* const rival = rival_in(rows);
  if (!ours.is_ours || rival == nullptr)
    return fmt::format("On {}, {} was the smallest.", comparison.file, smallest.tool);
  const double change = 100 * (share(ours.packed_size, rival->packed_size) - 1);
  return fmt::format(
      "On {}, {} was {:.1f}% {} than {}, at {:.1f} times its speed to compress and {:.1f} times to restore, and {} was "
      "the smallest.",
      comparison.file, ours.tool, std::abs(change), change > 0 ? "larger" : "smaller", rival->tool,
      share(rival->compress.seconds, ours.compress.seconds), share(rival->decompress.seconds, ours.decompress.seconds),
      smallest.tool);
}

std::string machine_text() {
  utsname system{};
  uname(&system);
  const double gigabytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e9;
  return fmt::format("{}, with {} usable CPUs and {:.1f} GB of memory, under {} {} on {}.", processor_name(),
                     available_threads(), gigabytes, system.sysname, system.release, system.machine);
}

}  // namespace kbzip::cli
