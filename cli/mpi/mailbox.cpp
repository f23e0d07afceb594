#include "cli/mpi/mailbox.hpp"

#include <mpi.h>

#include <chrono>
#include <thread>

#include "base/byte_io.hpp"

namespace kbzip::mpi {
namespace {

[[noreturn]] void fail_stopped() { throw Error(ErrorKind::kCancelled, "another rank failed"); }

bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

}  // namespace

template <class Done>
void Mailbox::poll_until(Done done) {
  using std::chrono::microseconds;
  for (microseconds pause(20);; pause = std::min(2 * pause, microseconds(500))) {
    {
      const std::lock_guard lock(mutex_);
      collect();
      if (done()) return;
    }
    std::this_thread::sleep_for(pause);
  }
}

Mailbox::Mailbox() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw Error(ErrorKind::kResources, "this MPI does not allow threads");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
}

Mailbox::~Mailbox() { MPI_Finalize(); }

void Mailbox::collect() {
  for (;;) {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    if (arrived == 0) break;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Bytes bytes(size);
    MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    ByteReader in(bytes);
    inbox_.push_back({static_cast<Topic>(status.MPI_TAG), in.varint(), Bytes(in.rest())});
  }
  stopped_ = take(Topic::kStop) || stopped_;
}

std::optional<Bytes> Mailbox::take(Topic topic) {
  const auto found = std::find_if(inbox_.begin(), inbox_.end(), [&](const Message& message) {
    return message.topic == topic && message.job == job_;
  });
  if (found == inbox_.end()) return std::nullopt;
  Bytes bytes = std::move(found->bytes);
  inbox_.erase(found);
  return bytes;
}

void Mailbox::next_job() {
  const std::lock_guard lock(mutex_);
  ++job_;
  stopped_ = false;
  std::erase_if(inbox_, [&](const Message& message) { return message.job < job_; });
}

void Mailbox::send(int rank, Topic topic, View bytes) {
  Bytes message;
  put_varint(message, job_);
  message.append(bytes);
  MPI_Request request = MPI_REQUEST_NULL;
  {
    const std::lock_guard lock(mutex_);
    MPI_Isend(message.data(), static_cast<int>(message.size()), MPI_BYTE, rank, static_cast<int>(topic), MPI_COMM_WORLD,
              &request);
  }
  poll_until([&] { return is_complete(request); });
}

void Mailbox::send_to_others(Topic topic, View bytes) {
  for (int other = 0; other < ranks_; ++other) {
    if (other != rank_) send(other, topic, bytes);
  }
}

Bytes Mailbox::receive(Topic topic) {
  std::optional<Bytes> bytes;
  poll_until(
      [&] { return (bytes = take(topic)) || (stopped_ && (topic == Topic::kHandover || topic == Topic::kCarry)); });
  if (!bytes) fail_stopped();
  return std::move(*bytes);
}

void Mailbox::stop_waiting() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
}

void Mailbox::throw_if_stopped() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return;
  collect();
  if (stopped_) fail_stopped();
}

}  // namespace kbzip::mpi
