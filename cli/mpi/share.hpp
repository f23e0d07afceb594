// One rank's share of a file. Piece number i belongs to rank i modulo the number of ranks.
#pragma once

#include "base/null_sink.hpp"
#include "cli/mpi/job.hpp"
#include "cli/mpi/shared_file.hpp"
#include "pipeline/session.hpp"

namespace kbzip::mpi {

class Share {
 public:
  /// Opens the files.
  Share(Mailbox& mailbox, const FileJob& job);

  /// The number of this rank's next piece, if the file has `pieces` and one is left.
  std::optional<u64> next_piece(u64 pieces);
  /// The ranks move in step, so one's place stands for all.
  void show_progress(Progress done);

  Mailbox& mailbox;
  SharedFile input;
  std::optional<SharedFile> output;
  NullSink nowhere;
  Session session;
  std::vector<Entry> entries;

 private:
  u64 next_;
  Progress shown_;
};

/// Ends a piece's work early once another rank has failed.
class StoppableExecutor final : public Executor {
 public:
  StoppableExecutor(Executor& executor, Mailbox& mailbox) : executor_(executor), mailbox_(mailbox) {}
  void for_each(size_t count, const Step& step) override;

 private:
  Executor& executor_;
  Mailbox& mailbox_;
};

void compress_share(Share& share);
/// For the root, once it has all entries in order. For parity, it reads the windows back from `output`.
Result finish_compressing(Share& share, const std::string& output);

void decompress_share(Share& share);
Result finish_decompressing(Share& share);

}  // namespace kbzip::mpi
