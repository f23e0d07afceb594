#include "cli/mpi/share.hpp"

namespace kbzip::mpi {

Share::Share(Mailbox& mailbox, const FileJob& job)
    : mailbox(mailbox),
      input(mailbox, job.input, SharedFile::kRead),
      session(input, nowhere, job.options),
      next_(mailbox.rank()) {
  if (input.size() != job.input_size || input.modified() != job.input_modified) {
    throw Error(ErrorKind::kIo,
                "the input is not the file that rank 0 sees: it has changed, or its folder is not shared");
  }
  if (!job.output.empty()) output.emplace(mailbox, job.output, SharedFile::kWrite);
}

std::optional<u64> Share::next_piece(u64 pieces) {
  mailbox.throw_if_stopped();
  return next_ < pieces ? std::optional(std::exchange(next_, next_ + mailbox.ranks())) : std::nullopt;
}

void Share::show_progress(Progress done) {
  session.count_coded(static_cast<i64>(done.bytes_in - shown_.bytes_in),
                      static_cast<i64>(done.bytes_out - shown_.bytes_out));
  shown_ = done;
  report(session.options.on_work, done);
}

void StoppableExecutor::for_each(size_t count, const Step& step) {
  executor_.for_each(count, [&](size_t i) {
    mailbox_.throw_if_stopped();
    step(i);
  });
}

}  // namespace kbzip::mpi
