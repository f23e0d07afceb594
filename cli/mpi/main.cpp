#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "cli/files/signals.hpp"
#include "cli/mpi/cores.hpp"
#include "cli/mpi/ranks.hpp"
#include "cli/program.hpp"

namespace kbzip::mpi {
namespace {

/// Must be asked before MPI starts, which sets some of these for a process that was run on its own.
bool has_launcher() {
  const auto names = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
  return std::any_of(names.begin(), names.end(), [](const char* name) { return std::getenv(name) != nullptr; });
}

void complain(const std::exception& error) { cli::print_to_stderr(std::string("kbzip-mpi: ") + error.what() + "\n"); }

int take_part(Mailbox& mailbox, const std::vector<std::string>& words, bool launched) {
  const unsigned threads = share_cores();
  if (mailbox.rank() != kRoot) {
    cli::watch_signals();
    serve(mailbox, threads);
    return cli::kFine;
  }
  const auto distribute = [&](bool compress, const std::string& input, const std::string& output,
                              const Options& options) {
    // Ranks may start in different folders.
    const auto absolute = [](const std::string& path) {
      return path.empty() ? path : std::filesystem::absolute(path).string();
    };
    FileJob job{compress, absolute(input), absolute(output), 0, 0, options};
    for (std::string& base : job.options.bases) base = absolute(base);
    job.options.base_folder = absolute(options.base_folder);
    return lead(mailbox, job, threads);
  };
  const int status = cli::run_program(words, {distribute, launched});
  dismiss(mailbox);
  return status;
}

int run(const std::vector<std::string>& words) {
  const bool launched = has_launcher();
  Mailbox mailbox;
  try {
    return take_part(mailbox, words, launched);
  } catch (const std::exception& error) {
    // The other ranks would wait for this one for ever, and MPI_Finalize for them.
    complain(error);
    MPI_Abort(MPI_COMM_WORLD, cli::kInternal);
    return cli::kInternal;
  }
}

}  // namespace
}  // namespace kbzip::mpi

int main(int argc, char** argv) {
  try {
    return kbzip::mpi::run(kbzip::cli::collect_words(argc, argv));
  } catch (const std::exception& error) {
    kbzip::mpi::complain(error);
    return kbzip::cli::kFailed;
  }
}
