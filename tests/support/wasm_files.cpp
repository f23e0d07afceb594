#include "support/wasm_files.hpp"

#include <algorithm>
#include <array>
#include <iterator>

namespace kbzip::test {
namespace {

constexpr u8 kEnd = 0x0B;
constexpr u8 kCall = 0x10;
constexpr u8 kLocalGet = 0x20;
constexpr u8 kLocalSet = 0x21;
constexpr u8 kLoad = 0x28;
constexpr u8 kConstant = 0x41;
constexpr u8 kAdd = 0x6A;
constexpr u8 kIntegerType = 0x7F;

void append(Data& out, const Data& more) { std::ranges::copy(more, std::back_inserter(out)); }

Data leb128(u64 value) {
  Data bytes;
  for (; value >= 0x80; value >>= 7U) bytes.push_back(static_cast<u8>(value | 0x80U));
  bytes.push_back(static_cast<u8>(value));
  return bytes;
}

Data instruction(u8 opcode, u64 operand) { return join({{opcode}, leb128(operand)}); }
Data with_size(const Data& bytes) { return join({leb128(bytes.size()), bytes}); }

Data function_after(u64 pattern_number, Random& random) {
  Random pattern(pattern_number);
  std::array<u64, 6> locals{};
  for (u64& index : locals) index = random.below(200);
  const auto any_local = [&] { return locals[pattern.below(locals.size())]; };
  Data function = join({{1}, leb128(200), {kIntegerType}});
  for (u64 left = 5 + pattern.below(20); left > 0; --left) {
    append(function, instruction(kLocalGet, any_local()));
    append(function, join({{kLoad, 2}, leb128(4 * pattern.below(50))}));
    append(function, instruction(kConstant, pattern.below(300)));
    append(function, pattern.below(4) == 0 ? instruction(kCall, random.below(500)) : Data{kAdd});
    append(function, instruction(kLocalSet, any_local()));
  }
  function.push_back(kEnd);
  return function;
}

}  // namespace

Data wasm_module_of(const std::vector<Data>& functions) {
  constexpr u8 kCustomSection = 0;
  constexpr u8 kCodeSection = 10;
  Data code = leb128(functions.size());
  for (const Data& function : functions) append(code, with_size(function));
  const Data custom = join({{kCustomSection}, with_size(with_size(bytes_of("note")))});
  return join({{0, 'a', 's', 'm', 1, 0, 0, 0}, custom, {kCodeSection}, with_size(code), custom});
}

std::vector<Data> wasm_functions(size_t size, u64 seed) {
  Random random(seed);
  std::vector<Data> functions;
  for (size_t made = 0; made < size; made += functions.back().size())
    functions.push_back(function_after(random.below(20), random));
  return functions;
}

Data rare_wasm_function() {
  // Were any of these read as an opcode, it would be the reserved one, and the function would be refused.
  const Data wide(16, 0xFF);
  const Data number{0xFF, 0x01};
  Data function{2, 1, kIntegerType, 3, 0x7E};
  for (const u8 opcode :
       {0x02, 0x03, 0x04, 0x06, 0x0C, 0x0D, 0x10, 0x11, 0x12, 0x13, 0x23, 0x24, 0x41, 0x42, 0xD2, 0xFC})
    append(function, join({{opcode}, number, {opcode, 0}}));
  append(function, join({{0x0E, 2, 0, 3}, number}));  // br_table
  append(function, {kCall, 0x85, 0x80, 0x80, 0x80, 0});
  append(function, join({{0x42}, Data(9, 0xFF), {0x7F}}));
  append(function, join({{0x43}, Data(4, 0xFF), {0x44}, Data(8, 0xFF)}));
  append(function, join({{0x3E, 0}, number, {kLoad, 0, 0}}));
  for (const u8 opcode : {0x00, 0x0B, 0x5C, 0x5D}) append(function, join({{0xFD, opcode, 0}, number}));
  for (const u8 opcode : {0x0C, 0x0D}) append(function, join({{0xFD, opcode}, wide}));
  for (const u8 opcode : {0x15, 0x22}) append(function, join({{0xFD, opcode}, number}));
  for (const u8 opcode : {0x54, 0x5B}) append(function, join({{0xFD, opcode, 0}, number, number}));
  append(function, join({{0xFD, 0x0E, 0xFD}, number}));
  append(function, join({{0xFE, 0x03, 0, 0xFE, 0x10, 2}, number}));
  for (u64 index = 0; index < 70; ++index) append(function, instruction(kLocalSet, index));
  for (const u64 index : {69U, 68U, 10U, 0U, 1000U, UINT32_MAX, 0U}) append(function, instruction(0x22, index));
  function.push_back(kEnd);
  return function;
}

}  // namespace kbzip::test
