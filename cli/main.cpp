#include "cli/program.hpp"

int main(int argc, char** argv) { return kbzip::cli::run_program(kbzip::cli::collect_words(argc, argv)); }
