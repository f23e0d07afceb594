#include "mpi/cores.hpp"

#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <vector>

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

  const auto overlaps = [&](cpu_set_t other) {
    CPU_AND(&other, &other, &own);
    return CPU_COUNT(&other) != 0;
  };
  const auto sharers = static_cast<unsigned>(std::count_if(all.begin(), all.end(), overlaps));
  const auto later = static_cast<unsigned>(std::count_if(all.begin() + rank + 1, all.end(), overlaps));
  return std::max(1U, (available_threads() + later) / sharers);
}

}  // namespace kbzip::mpi
