// The root runs the command line as kbzip does, and gives each file's coding to all ranks, itself included.
#pragma once

#include "cli/mpi/job.hpp"
#include "cli/mpi/mailbox.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::mpi {

/// For the root. Throws the first failure of any rank, and returns nothing for work that cannot be shared.
std::optional<Result> lead(Mailbox& mailbox, FileJob job, unsigned threads);
void dismiss(Mailbox& mailbox);

/// For the others: works until the root dismisses them.
void serve(Mailbox& mailbox, unsigned threads);

}  // namespace kbzip::mpi
