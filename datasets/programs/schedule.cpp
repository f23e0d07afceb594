// The CPU time of the reader and the writer, which no number of workers can share.
#include <ctime>

#include "common.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::study {
namespace {

double clock_seconds(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// Copies as a read from the page cache does, and notes the CPU time of the thread that calls it.
class TimedSource final : public Source {
 public:
  explicit TimedSource(View bytes) : bytes_(bytes) {}
  size_t read(MutableView buffer) override {
    const size_t size = bytes_.read(buffer);
    seconds = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
    return size;
  }

  double seconds = 0;

 private:
  MemorySource bytes_;
};

struct Discard final : Sink {
  void write(View /*bytes*/) override {}
};

void measure(const char* format, const char* direction, View input, const Options& options,
             Result (*code)(Source&, Sink&, const Options&)) {
  TimedSource source(input);
  Discard sink;
  const double writer = clock_seconds(CLOCK_THREAD_CPUTIME_ID);
  const double all = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
  code(source, sink, options);
  print_row(format, direction, source.seconds, clock_seconds(CLOCK_THREAD_CPUTIME_ID) - writer,
            clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - all);
}

void run(const Arguments& arguments) {
  const Data data = read_file(arguments[0]);
  print_row("format", "direction", "reader", "writer", "all");
  for (const char* format : {"bz2", "kbz"}) {
    Options options;
    set_option(options, "format", format);
    measure(format, "compress", data, options, compress);
    measure(format, "decompress", compress(data, options), options, decompress);
  }
}

}  // namespace
}  // namespace kbzip::study

int main(int count, char** words) {
  return kbzip::study::run_program(count, words, 1, "serial_share FILE", kbzip::study::run);
}
