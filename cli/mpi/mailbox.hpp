// Messages between ranks.
//
// A blocking MPI call spins, which would take a core from the workers, so every wait here polls and sleeps. Each
// poll takes in all messages, whoever they are for, so that no sender is ever held up.
#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "base/bytes.hpp"

namespace kbzip::mpi {

inline constexpr int kRoot = 0;

enum class Topic { kJob, kHandover, kCarry, kStop, kReport };

/// Starts and ends MPI. Any thread may use it.
class Mailbox {
 public:
  Mailbox();
  ~Mailbox();
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks() const { return ranks_; }
  /// To be held around every MPI call.
  [[nodiscard]] std::mutex& mutex() { return mutex_; }

  /// All ranks count jobs alike, so what a failed one left under way is never taken for the next one's.
  void next_job();

  void send(int rank, Topic topic, View bytes);
  void send_to_others(Topic topic, View bytes);
  /// Throws if the job is stopped during the wait for a handover or a carry.
  Bytes receive(Topic topic);
  /// Ends those waits on this rank, as a stop from another would.
  void stop_waiting();
  /// Never waits.
  void throw_if_stopped();

 private:
  struct Message {
    Topic topic;
    u64 job;
    Bytes bytes;
  };

  void collect();
  std::optional<Bytes> take(Topic topic);
  template <class Done>
  void poll_until(Done done);

  int rank_ = 0;
  int ranks_ = 1;
  std::mutex mutex_;
  u64 job_ = 0;
  bool stopped_ = false;
  std::deque<Message> inbox_;
};

}  // namespace kbzip::mpi
