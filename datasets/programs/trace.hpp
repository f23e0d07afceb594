// A run as a graph of timed steps, and how long that graph would take on any number of workers.
#pragma once

#include <optional>
#include <vector>

#include "pipeline/runner.hpp"

namespace kbzip::study {

enum class Lane : u8 { kReader, kWorker, kWriter };

struct Step {
  Lane lane;
  double seconds;
  std::vector<size_t> after;  ///< Earlier steps that it waits for.
  const char* loop;           ///< The mangled name of the loop's body, or "".
};

/// In the order in which one thread ran them.
using Trace = std::vector<Step>;

/// Runs the jobs on this thread, and times the reader, the writer and each step of each nested loop.
void record(const ReadJob& read, Trace& trace);

double total_seconds(const Trace& trace, std::optional<Lane> lane = std::nullopt);

/// The steps that no number of workers could overlap.
std::vector<size_t> longest_chain(const Trace& trace);

/// A free worker takes the earliest step that is ready. The reader and the writer have a thread each, which counts
/// against the workers' cores if `shares_cores`.
double simulate(const Trace& trace, unsigned workers, bool shares_cores);

}  // namespace kbzip::study
