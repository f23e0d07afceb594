// How a file would be coded on many cores: the work, its longest chain, and a simulated schedule. Input is copied from
// memory, as from the page cache, and output is dropped. With KBZIP_CHAIN set, it also lists the chain's loops.

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>
#include <utility>

#include "base/null_sink.hpp"
#include "common.hpp"
#include "container/formats.hpp"
#include "kbzip/kbzip.hpp"
#include "trace.hpp"

namespace kbzip::study {
namespace {

constexpr int kRuns = 3;

/// Steps take the least of their times in several runs, since one slow step would lengthen the chain.
Trace trace_of(View input, const Options& options, void (*drive)(Session&)) {
  Trace best;
  for (int run = 0; run < kRuns; ++run) {
    MemorySource source(input);
    NullSink sink;
    Session session(source, sink, options);
    Trace trace;
    session.stand_in = [&](const ReadJob& read) { record(read, trace); };
    drive(session);
    for (size_t i = 0; best.size() == trace.size() && i < trace.size(); ++i)
      trace[i].seconds = std::min(trace[i].seconds, best[i].seconds);
    best = std::move(trace);
  }
  return best;
}

void print_chain(const Trace& trace) {
  constexpr double kWorthALine = 0.001;
  for (const size_t i : longest_chain(trace)) {
    if (trace[i].seconds < kWorthALine) continue;
    const std::unique_ptr<char, void (*)(void*)> name(abi::__cxa_demangle(trace[i].loop, nullptr, nullptr, nullptr),
                                                      std::free);
    const char* const lane = trace[i].lane == Lane::kReader   ? "reader"
                             : trace[i].lane == Lane::kWriter ? "writer"
                                                              : "item";
    print_row(trace[i].seconds, '"' + std::string(name ? name.get() : lane) + '"');
  }
}

void measure(View input, Options options, unsigned workers, void (*drive)(Session&)) {
  options.threads = workers;
  const Trace trace = trace_of(input, options, drive);
  double chain = 0;
  for (const size_t i : longest_chain(trace)) chain += trace[i].seconds;
  const bool is_here = workers <= available_threads();
  double real = 0;
  for (int run = 0; is_here && run < kRuns; ++run) {
    MemorySource source(input);
    NullSink sink;
    Session session(source, sink, options);
    const double seconds = seconds_of([&] { drive(session); });
    real = run == 0 ? seconds : std::min(real, seconds);
  }
  print_row(options.format == Format::kKbz ? "kbz" : "bz2", drive == decompress_all ? "decompress" : "compress",
            workers, total_seconds(trace), total_seconds(trace, Lane::kReader), total_seconds(trace, Lane::kWriter),
            chain, simulate(trace, workers, is_here), real);
  if (std::getenv("KBZIP_CHAIN") != nullptr) print_chain(trace);
}

void run(const Arguments& arguments) {
  const Data data = read_file(arguments[0]);
  print_row("format", "direction", "workers", "work", "reader", "writer", "chain", "simulated", "real");
  for (const char* format : {"bz2", "kbz"}) {
    Options options;
    set_option(options, "format", format);
    const Data archive = compress(data, options);
    for (size_t i = 1; i < arguments.size(); ++i) {
      measure(data, options, std::stoi(arguments[i]), driver_of(options.format).compress);
      measure(archive, options, std::stoi(arguments[i]), decompress_all);
    }
  }
}

}  // namespace

}  // namespace kbzip::study

int main(int count, char** words) {
  return kbzip::study::run_program(count, words, 2, "schedule FILE WORKERS...", kbzip::study::run);
}
