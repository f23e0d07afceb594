#include "cli/mpi/ranks.hpp"

#include <unistd.h>

#include <array>
#include <climits>

#include <fcntl.h>
#include "base/fail.hpp"
#include "base/temporaries.hpp"
#include "cli/files/signals.hpp"
#include "cli/mpi/share.hpp"
#include "container/formats.hpp"
#include "container/kbz/index.hpp"

namespace kbzip::mpi {
namespace {

std::string name_of_rank(const Mailbox& mailbox) {
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), host.size() - 1);
  return "rank " + std::to_string(mailbox.rank()) + " on " + host.data() + ": ";
}

/// A failure must travel to the root, which alone speaks.
template <class Step>
std::optional<Error> failure_of(const Mailbox& mailbox, Step step) {
  try {
    step();
    return std::nullopt;
  } catch (const Error& error) {
    return Error(error.kind(), name_of_rank(mailbox) + error.what());
  } catch (const std::bad_alloc&) {
    return Error(ErrorKind::kResources, name_of_rank(mailbox) + "out of memory");
  }
}

Report do_share(Mailbox& mailbox, FileJob& job, unsigned threads, std::optional<Share>& share) {
  if (job.options.threads == 0) job.options.threads = threads;
  const std::optional<Error> failure = failure_of(mailbox, [&] {
    (job.compress ? compress_share : decompress_share)(share.emplace(mailbox, job));
    if (share->output) share->output->sync();
  });
  return {failure, failure ? std::vector<Entry>() : std::move(share->entries)};
}

/// What has no index to go by is left to the root, which also names any damage exactly.
bool can_share(SharedFile& input, const FileJob& job) {
  if (input.size() == 0) return false;
  if (job.compress) return driver_of(job.options.format).has_independent_pieces(job.options);
  Input in(input);
  return starts_with(in.peek(kKbzSignature.size()), as_view(kKbzSignature)) &&
         locate_windows(in, index_allowance(Budget(job.options).advised()));
}

/// Waits for all ranks, so that none is still writing when the root goes on.
std::vector<Entry> gather(Mailbox& mailbox, Report own) {
  Report all;
  for (int count = 0; count < mailbox.ranks(); ++count) {
    const Report report = count == 0 ? std::exchange(own, {}) : read_report(mailbox.receive(Topic::kReport));
    all.entries.insert(all.entries.end(), report.entries.begin(), report.entries.end());
    if (!report.failure) continue;
    if (!all.failure) mailbox.send_to_others(Topic::kStop, {});
    if (!all.failure || all.failure->kind() == ErrorKind::kCancelled) all.failure = report.failure;
  }
  if (all.failure) throw Error(*all.failure);
  std::sort(all.entries.begin(), all.entries.end(), [](const Entry& a, const Entry& b) { return a.number < b.number; });
  return all.entries;
}

}  // namespace

std::optional<Result> lead(Mailbox& mailbox, FileJob job, unsigned threads) {
  SharedFile input(mailbox, job.input, SharedFile::kRead);
  if (!can_share(input, job)) return std::nullopt;
  job.input_size = *input.size();
  job.input_modified = input.modified();
  mailbox.next_job();
  mailbox.send_to_others(Topic::kJob, write_job(job));
  std::optional<Share> share;
  std::vector<Entry> entries = gather(mailbox, do_share(mailbox, job, threads, share));
  share->entries = std::move(entries);
  if (!job.compress) return finish_decompressing(*share);
  const Result result = finish_compressing(*share, job.output);
  share->output->sync();
  if (job.options.on_window && job.options.format == Format::kKbz) {
    SharedFile archive(mailbox, job.output, SharedFile::kRead);
    for (const WindowInfo& window : inspect(archive).windows) job.options.on_window(window);
  }
  return result;
}

void dismiss(Mailbox& mailbox) {
  mailbox.next_job();
  mailbox.send_to_others(Topic::kJob, {});
}

void serve(Mailbox& mailbox, unsigned threads) {
  // The root may be the rank that is killed, and then cannot remove the unfinished output.
  std::optional<RemovedOnSignal> watch;
  for (;;) {
    mailbox.next_job();
    const Bytes message = mailbox.receive(Topic::kJob);
    if (message.empty()) return;
    FileJob job;
    Report report{failure_of(mailbox, [&] { job = read_job(message); }), {}};
    if (!report.failure) {
      if (!job.output.empty()) watch.emplace(AT_FDCWD, job.output);
      std::optional<Share> share;
      report = do_share(mailbox, job, threads, share);
    }
    if (report.failure) mailbox.send(kRoot, Topic::kStop, {});
    mailbox.send(kRoot, Topic::kReport, write_report(report));
  }
}

}  // namespace kbzip::mpi
