#include <filesystem>

#include "cli/files/signals.hpp"
#include "cli/program.hpp"
#include "mpi/cores.hpp"
#include "mpi/ranks.hpp"

namespace kbzip::mpi {
namespace {

int run(const std::vector<std::string>& words) {
  Mailbox mailbox;
  const unsigned threads = share_cores();
  if (mailbox.rank() != kRoot) {
    cli::watch_signals();
    serve(mailbox, threads);
    return cli::kFine;
  }
  const int status = cli::run_program(
      words, [&](bool compress, const std::string& input, const std::string& output, const Options& options) {
        // Ranks may start in different folders.
        const auto absolute = [](const std::string& path) {
          return path.empty() ? path : std::filesystem::absolute(path).string();
        };
        return lead(mailbox, {compress, absolute(input), absolute(output), 0, 0, options}, threads);
      });
  dismiss(mailbox);
  return status;
}

}  // namespace
}  // namespace kbzip::mpi

int main(int argc, char** argv) {
  try {
    return kbzip::mpi::run(kbzip::cli::collect_words(argc, argv));
  } catch (const std::exception& error) {
    kbzip::cli::print_to_stderr(std::string("kbzip-mpi: ") + error.what() + "\n");
    return kbzip::cli::kFailed;
  }
}
