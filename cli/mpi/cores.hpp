#pragma once

namespace kbzip::mpi {

/// How many threads this rank should run, given the ranks that share its CPUs. All ranks call it, before any thread
/// starts.
unsigned share_cores();

}  // namespace kbzip::mpi
