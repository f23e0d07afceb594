#include "pipeline/session.hpp"

namespace kbzip {
Session::Session(Source& source, Sink& sink, const Options& options)
    : in(source), options(options), budget(options), sink_(sink) {
  if (options.flush_timeout.count() > 0) patience = options.flush_timeout;
}

void report(const std::function<bool(const Progress&)>& callback, Progress progress) {
  if (callback && !callback(progress)) throw Error(ErrorKind::kCancelled, "cancelled");
}

void Session::report_work() const {
  report(options.on_work, {std::max(reached_, coded_in_.load()), std::max(bytes_out_, coded_out_.load())});
}

void Session::write(View bytes) {
  // In parts, so that progress and cancelling do not wait for a whole window.
  constexpr size_t kPart = 4 * kMiB;
  for (size_t at = 0; at < bytes.size(); at += kPart) {
    const View part = slice(bytes, at, kPart);
    sink_.write(part);
    bytes_out_ += part.size();
    report(options.progress, {reached_, bytes_out_});
    report_work();
  }
}

RunSettings Session::settings(const Demand& demand) {
  RunSettings settings = budget.share(demand);
  settings.interrupt = [this] {
    if (!another_part_follows) in.source().interrupt();
  };
  settings.on_news = [this] { report_work(); };
  settings.on_backlog = on_backlog;
  settings.stand_in = stand_in;
  // On a small file, starting threads takes longer than the overlap of reading and writing saves.
  if (settings.threads == 1 && in.source().size().value_or(UINT64_MAX) <= 4 * kMiB) settings.threads = 0;
  return settings;
}

size_t Session::input_within(size_t size) {
  if (const std::optional<u64> known = in.source().size()) return std::min<u64>(size, *known);
  if (options.memory_limit == 0) return size;
  const size_t glance = std::min<u64>({size, options.memory_limit / 16, 4 * kMiB});
  const size_t seen = in.peek(glance, patience).size();
  return seen < glance && in.has_ended() ? seen : size;
}

std::optional<Bytes> Session::read_piece(size_t size, Admission& admission, size_t most_in_flight, u64 memory) {
  if (in.at_end()) return std::nullopt;
  admission.admit(most_in_flight, memory);
  Bytes piece;
  if (in.position() >= size) piece.reserve(size);
  in.read(piece, size, patience);
  return piece;
}

void Session::shorten(Bytes& piece, size_t size) {
  if (size == piece.size()) return;
  in.unread(View(piece).subspan(size));
  piece.resize(size);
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
