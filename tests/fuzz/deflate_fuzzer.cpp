// A bare deflate stream. Whatever the parser accepts is remade exactly, and changed instructions do no harm.

#include <optional>
#include <string>
#include <vector>

#include "fuzz/fuzzer.hpp"
#include "model/split/deflate/parser.hpp"
#include "model/split/deflate/remake.hpp"
#include "support/files.hpp"

namespace kbzip::test {

void fuzz(View input) {
  constexpr size_t kMostPlain = 40000;
  const deflate::Parsed parsed = deflate::parse(input, 0, {}, {kMostPlain, kMostPlain, deflate::kMostBlocksInPiece});
  if (parsed.blocks.empty()) return;
  const View stream = input.first(divide_up(parsed.end_bit, 8));
  deflate::StepAllowance steps;
  auto instructions = deflate::write_instructions(stream, 0, parsed, {}, SIZE_MAX / 2, steps);
  if (!instructions) return;
  Bytes remade;
  insist(
      survives([&] { remade = deflate::remake(instructions->outline, instructions->corrections, parsed.plain, 0); }));
  insist(same_bytes(remade, stream) && same_bytes(deflate::remake_from(parsed, *instructions), stream));
  // What follows the stream spoils the outline, and then takes the place of the corrections.
  const View rest = input.subspan(stream.size());
  if (rest.size() < 2) return;
  instructions->outline[rest[0] % instructions->outline.size()] ^= rest[1];
  deflate::remake(instructions->outline, rest.subspan(2), parsed.plain, 0);
}

std::vector<Data> seeds() {
  std::vector<Data> all;
  for (const std::string& name : sample_names()) {
    const int number = static_cast<int>(all.size());
    all.push_back(join({deflate_of(sample(name, 900), {number % 10, number % 5, 9, 1}), sample("noise", 40, number)}));
  }
  return all;
}

}  // namespace kbzip::test
