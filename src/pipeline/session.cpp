#include "pipeline/session.hpp"

#include "api/option_rules.hpp"

namespace kbzip {
namespace {

// The program, its libraries, stacks and the heap's slack.
constexpr u64 kBaseMemory = 12 * kMiB;

}  // namespace

Session::Session(Source& source, Sink& sink, const Options& options) : in(source), options(options), sink_(sink) {
  check_options(options);
}

void Session::write(View bytes) {
  // In parts, so that progress and cancelling do not wait for a whole window.
  constexpr size_t kPart = 4 * kMiB;
  for (size_t at = 0; at < bytes.size(); at += kPart) {
    const View part = slice(bytes, at, kPart);
    sink_.write(part);
    bytes_out_ += part.size();
    if (options.progress && !options.progress({reached_, bytes_out_})) throw Error(ErrorKind::kCancelled, "cancelled");
  }
}

RunSettings Session::settings(u64 per_thread, u64 per_item, u64 fixed) {
  RunSettings settings{options.threads == 0 ? available_threads() : std::min(options.threads, kMaxThreads), UINT64_MAX,
                       &in.source()};
  if (const u64 limit = options.memory_limit; limit != 0) {
    const u64 least = kBaseMemory + fixed + per_thread + per_item;
    if (least > limit) fail_memory_limit(least, limit);
    // Each further thread needs its share of items too.
    settings.threads =
        std::min<u64>(settings.threads, 1 + (limit - least) / (per_thread + std::min(per_thread, per_item)));
    settings.memory = limit - kBaseMemory - fixed - settings.threads * per_thread;
  }
  // On a small file, starting threads takes longer than the overlap of reading and writing saves.
  if (settings.threads == 1 && in.source().size().value_or(UINT64_MAX) <= 4 * kMiB) settings.threads = 0;
  return settings;
}

size_t Session::input_within(size_t size) {
  if (const std::optional<u64> known = in.source().size()) return std::min<u64>(size, *known);
  if (options.memory_limit == 0) return size;
  const size_t glance = std::min<u64>({size, options.memory_limit / 16, 4 * kMiB});
  const size_t seen = in.peek(glance).size();
  return seen < glance ? seen : size;
}

void fail_memory_limit(u64 needed, u64 limit) {
  throw Error(ErrorKind::kResources, "this needs " + std::to_string(divide_up(needed, kMiB)) +
                                         " MiB of memory, and the limit is " + std::to_string(limit / kMiB) + " MiB");
}

std::optional<Bytes> read_piece(Input& in, size_t size, Admission& admission, size_t most_in_flight, u64 memory) {
  if (in.at_end()) return std::nullopt;
  admission.admit(most_in_flight, memory);
  Bytes piece;
  if (in.position() >= size) piece.reserve(size);
  in.read(piece, size);
  return piece;
}

void verify(const std::function<void()>& check) {
  try {
    check();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::kDamaged) throw;
    throw Error(ErrorKind::kInternal, std::string("verification failed: ") + error.what());
  }
}

}  // namespace kbzip
