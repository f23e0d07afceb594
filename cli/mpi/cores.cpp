#include "cli/mpi/cores.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <span>
#include <vector>

#include "cli/display/console.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::mpi {
namespace {

/// Unasked, mpirun binds each rank to one core or socket, which suits programs without threads.
void undo_default_binding() {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  const char* mapping = std::getenv("OMPI_MCA_rmaps_base_mapping_policy");
  const bool maps_cores = mapping != nullptr && strcasestr(mapping, "pe=") != nullptr;
  const bool was_asked_for = is_set("OMPI_MCA_hwloc_base_binding_policy") || maps_cores ||
                             is_set("OMPI_MCA_hwloc_base_cpu_list") || is_set("OMPI_MCA_orte_rankfile");
  cpu_set_t launcher;
  if (is_set("OMPI_MCA_orte_bound_at_launch") && !was_asked_for &&
      sched_getaffinity(getppid(), sizeof launcher, &launcher) == 0) {
    sched_setaffinity(0, sizeof launcher, &launcher);
  }
}

/// The CPUs that the system would let this process have, whatever it is bound to.
int count_grantable(const cpu_set_t& own) {
  cpu_set_t widest;
  std::memset(&widest, 0xFF, sizeof widest);
  if (sched_setaffinity(0, sizeof widest, &widest) != 0 || sched_getaffinity(0, sizeof widest, &widest) != 0) return 0;
  sched_setaffinity(0, sizeof own, &own);
  return CPU_COUNT(&widest);
}

/// Launchers and their versions differ in how they bind and in what they tell, so this looks at the outcome.
void warn_of_narrow_binding(std::span<const cpu_set_t> ranks) {
  cpu_set_t used = ranks[0];
  for (const cpu_set_t& rank : ranks) CPU_OR(&used, &used, &rank);
  const int grantable = count_grantable(ranks[0]);
  if (CPU_COUNT(&used) >= grantable) return;
  cli::print_to_stderr(fmt::format(
      "kbzip-mpi: the ranks on this machine are bound to {} of its {} CPUs; mpirun --bind-to none gives them all\n",
      CPU_COUNT(&used), grantable));
}

}  // namespace

unsigned share_cores() {
  undo_default_binding();
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(machine, &rank);
  MPI_Comm_size(machine, &ranks);
  cpu_set_t own;
  if (sched_getaffinity(0, sizeof own, &own) != 0) std::memset(&own, 0xFF, sizeof own);
  std::vector<cpu_set_t> all(ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, machine);
  MPI_Comm_free(&machine);
  if (rank == 0) warn_of_narrow_binding(all);

  const auto overlaps = [&](cpu_set_t other) {
    CPU_AND(&other, &other, &own);
    return CPU_COUNT(&other) != 0;
  };
  const auto sharers = static_cast<unsigned>(std::count_if(all.begin(), all.end(), overlaps));
  const auto later = static_cast<unsigned>(std::count_if(all.begin() + rank + 1, all.end(), overlaps));
  return std::max(1U, (available_threads() + later) / sharers);
}

}  // namespace kbzip::mpi
