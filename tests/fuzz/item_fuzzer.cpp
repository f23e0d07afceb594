// A file for the parsers of JPEG, executables, SQLite, catalogues and WebAssembly. What they make must come back, and
// then one byte of it is changed for their decoders. The input's last three bytes say which.
#include "fuzz/fuzzer.hpp"
#include "model/split/registry.hpp"
#include "support/library_files.hpp"
#include "support/wasm_files.hpp"

namespace kbzip::test {

void fuzz(View input) {
  if (input.size() < 3) return;
  const View choice = input.last(3);
  for (const char* name : {"jpeg", "instructions", "elf", "sqlite", "gettext", "wasm"}) {
    const Split& split = *find_split(name);
    const Environment environment{.strength = choice[2] % 2 != 0 ? Strength::kStrong : Strength::kQuick};
    Parts parts = split.propose({.bytes = input, .forced = true, .environment = environment}).front()(input);
    const std::vector<View> streams(parts.streams.begin(), parts.streams.end());
    Data restored(input.size());
    const auto undo = [&] {
      ByteWriter out(restored);
      split.undo(parts.parameters, streams, out, in_turn());
    };
    insist(survives(undo) && same_bytes(restored, input));
    Bytes& stream = parts.streams[choice[0] % parts.streams.size()];
    if (!stream.empty()) stream[choice[1] * stream.size() / 256] ^= choice[2];
    survives(undo);
  }
}

std::vector<Data> seeds() {
  std::vector<Data> all{used_database(30, 512), used_database(100, 512),  catalogue_of(9, false),
                        catalogue_of(9, true),  library_of(26, 8, false), library_of(26, 4, true)};
  all.push_back(wasm_module_of(wasm_functions(1000)));
  all.push_back(wasm_module_of({rare_wasm_function()}));
  for (const bool is_progressive : {false, true}) {
    for (const unsigned restarts : {0, 2})
      all.push_back(
          jpeg_of({.width = 35, .height = 20, .is_progressive = is_progressive, .restart_interval = restarts}));
    all.push_back(jpeg_of({.width = 16, .height = 16, .components = 1, .is_progressive = is_progressive}));
  }
  return all;
}

}  // namespace kbzip::test
