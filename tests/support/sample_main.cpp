// kbzip_sample NAME SIZE: writes a test input. Without arguments, lists the names.
// kbzip_sample rare NAME: writes one of support/rare_files.hpp.
// kbzip_sample registry: lists the names of all splits and codecs.
// kbzip_sample splits: writes what the splits make in their property tests.
#include <iostream>

#include "base/byte_io.hpp"
#include "kbzip/kbzip.hpp"
#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"
#include "support/rare_files.hpp"
#include "support/samples.hpp"
#include "support/split_cases.hpp"

namespace kbzip::test {
namespace {

/// For each case: the split's number, a count, and then the input, the parameters and the streams after their sizes.
void write_split_cases() {
  // The plain decoder is slow.
  constexpr size_t kSize = 2500;
  for (const Split& split : all_splits()) {
    for_each_split_case(split, kSize, [&](const std::string& /*name*/, const Data& data, const Parts& parts) {
      std::vector<View> fields{data, parts.parameters};
      fields.insert(fields.end(), parts.streams.begin(), parts.streams.end());
      Bytes out(1, split.id);
      put_varint(out, fields.size());
      for (const View field : fields) {
        put_varint(out, field.size());
        out.append(field);
      }
      DescriptorSink(1).write(out);
    });
  }
}

}  // namespace
}  // namespace kbzip::test

int main(int argc, char** argv) try {
  if (argc == 3 && std::string_view(argv[1]) == "rare") {
    kbzip::DescriptorSink(1).write(kbzip::test::rare_files(argv[2]));
  } else if (argc == 3) {
    kbzip::DescriptorSink(1).write(kbzip::test::sample(argv[1], kbzip::parse_size(argv[2])));
  } else if (argc == 2 && std::string_view(argv[1]) == "splits") {
    kbzip::test::write_split_cases();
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
