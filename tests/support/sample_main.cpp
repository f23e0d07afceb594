// kbzip_sample NAME SIZE: writes a test input. Without arguments, lists the names.
#include <iostream>

#include "kbzip/kbzip.hpp"
#include "support/samples.hpp"

int main(int argc, char** argv) try {
  if (argc == 3) {
    kbzip::DescriptorSink(1).write(kbzip::test::sample(argv[1], kbzip::parse_size(argv[2])));
  } else {
    for (const std::string& name : kbzip::test::sample_names()) std::cout << name << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
