// kbzip_sample NAME SIZE: writes a test input. Without arguments, lists the names.
// kbzip_sample registry: lists the names of all splits and codecs.
#include <iostream>

#include "codec/coder.hpp"
#include "kbzip/kbzip.hpp"
#include "split/registry.hpp"
#include "support/samples.hpp"

int main(int argc, char** argv) try {
  if (argc == 3) {
    kbzip::DescriptorSink(1).write(kbzip::test::sample(argv[1], kbzip::parse_size(argv[2])));
  } else if (argc == 2) {
    for (const kbzip::Split& split : kbzip::all_splits()) std::cout << split.name << '\n';
    for (const kbzip::Coder& coder : kbzip::all_coders()) std::cout << coder.name << '\n';
  } else {
    for (const std::string& name : kbzip::test::sample_names()) std::cout << name << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
