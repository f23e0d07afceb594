#include "cli/report/comparison.hpp"

#include <cmath>

namespace kbzip::cli {

std::vector<Field> fields_of(const Comparison& comparison, const Measurement& measurement) {
  const auto rounded = [](double value) { return std::round(value * 1e4) / 1e4; };
  return {{"file", comparison.file},
          {"tool", measurement.tool},
          {"threads", std::uint64_t{measurement.threads}},
          {"size", comparison.size},
          {"packed_size", measurement.packed_size},
          {"ratio", rounded(share(comparison.size, measurement.packed_size))},
          {"compress_seconds", rounded(measurement.compress.seconds)},
          {"decompress_seconds", rounded(measurement.decompress.seconds)},
          {"compress_mb_per_s", rounded(measurement.compress.megabytes_per_second(comparison.size))},
          {"decompress_mb_per_s", rounded(measurement.decompress.megabytes_per_second(comparison.size))},
          {"compress_peak_bytes", measurement.compress.peak_bytes},
          {"decompress_peak_bytes", measurement.decompress.peak_bytes},
          {"round_trip", measurement.error.empty()},
          {"error", measurement.error},
          {"command", measurement.command},
          {"version", measurement.version},
          {"compress_cpu_seconds", rounded(measurement.compress.cpu_seconds)},
          {"decompress_cpu_seconds", rounded(measurement.decompress.cpu_seconds)}};
}

}  // namespace kbzip::cli
