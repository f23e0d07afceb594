#include "cli/mpi/cores.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <span>
#include <vector>

#include "base/platform/process.hpp"
#include "cli/display/console.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip::mpi {
namespace {

using platform::CpuSet;

/// Unasked, mpirun binds each rank to one core or socket, which suits programs without threads.
void undo_default_binding() {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  const char* mapping = std::getenv("OMPI_MCA_rmaps_base_mapping_policy");
  const bool maps_cores = mapping != nullptr && strcasestr(mapping, "pe=") != nullptr;
  const bool was_asked_for = is_set("OMPI_MCA_hwloc_base_binding_policy") || maps_cores ||
                             is_set("OMPI_MCA_hwloc_base_cpu_list") || is_set("OMPI_MCA_orte_rankfile");
  const std::optional<CpuSet> launchers = platform::cpus_of(getppid());
  if (is_set("OMPI_MCA_orte_bound_at_launch") && !was_asked_for && launchers) platform::bind_to(*launchers);
}

/// The CPUs that the system would let this process have, whatever it is bound to.
size_t count_grantable(const CpuSet& own) {
  if (!platform::bind_to(~CpuSet())) return 0;
  const size_t count = platform::cpus_of(0).value_or(CpuSet()).count();
  platform::bind_to(own);
  return count;
}

/// Launchers and their versions differ in how they bind and in what they tell, so this looks at the outcome.
void warn_of_narrow_binding(std::span<const CpuSet> ranks) {
  CpuSet used = ranks[0];
  for (const CpuSet& rank : ranks) used |= rank;
  const size_t grantable = count_grantable(ranks[0]);
  if (used.count() >= grantable) return;
  cli::print_to_stderr(fmt::format(
      "kbzip-mpi: the ranks on this machine are bound to {} of its {} CPUs; mpirun --bind-to none gives them all\n",
      used.count(), grantable));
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
  const CpuSet own = platform::cpus_of(0).value_or(~CpuSet());
  std::vector<CpuSet> all(ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, machine);
  MPI_Comm_free(&machine);
  if (rank == 0) warn_of_narrow_binding(all);

  const auto overlaps = [&](const CpuSet& other) { return (other & own).any(); };
  const auto sharers = static_cast<unsigned>(std::count_if(all.begin(), all.end(), overlaps));
  const auto later = static_cast<unsigned>(std::count_if(all.begin() + rank + 1, all.end(), overlaps));
  return std::max(1U, (available_threads() + later) / sharers);
}

}  // namespace kbzip::mpi
