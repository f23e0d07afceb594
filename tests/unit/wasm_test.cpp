#include "model/split/registry.hpp"
#include "model/split/wasm/grammar.hpp"
#include "support/checks.hpp"
#include "support/files.hpp"
#include "support/split_cases.hpp"
#include "support/wasm_files.hpp"

namespace kbzip::test {
namespace {

/// How many bytes of `data` the split leaves as they are.
size_t unparted_size(const Data& data) {
  round_trip(data, "split=code");
  return forced_transforms(*find_split("wasm"), data).front()(data).streams[kBetween].size();
}

constexpr size_t kAroundTheFunctions = 30;

TEST(Wasm, FunctionsThatDifferInTheirVariablesGain) {
  const Data module = wasm_module_of(wasm_functions(200'000));
  for (const std::string codec : {"codec=bzip2", "codec=ac"})
    EXPECT_LT(round_trip(module, codec).size(), round_trip(module, codec + " split=no-wasm").size() * 8 / 10);
}

TEST(Wasm, EveryKindOfOperandIsRead) {
  EXPECT_LT(unparted_size(wasm_module_of({rare_wasm_function()})), kAroundTheFunctions);
}

TEST(Wasm, AFunctionThatCannotBeRestoredCostsOnlyItsItem) {
  const std::vector<Data> refused{
      {},                                       // No declarations.
      {0, 0xFF, 0x0B},                          // The reserved opcode.
      {0, 0x20, 0x81, 0, 0x0B},                 // A padded variable.
      {0, 0x20, 0x80, 0x80, 0x80, 0x80, 0x10},  // One beyond 32 bits.
      {0, 0x44, 1, 2},                          // An operand that is cut off.
      join({{0, 0x41}, Data(10, 0x80), {0}}),   // A number that is too long.
  };
  for (const Data& function : refused) {
    std::vector<Data> functions = wasm_functions(100'000);
    functions[functions.size() / 2] = function;
    const size_t size = unparted_size(wasm_module_of(functions));
    EXPECT_GT(size, 30'000U);
    EXPECT_LT(size, 35'000U);
  }
}

TEST(Wasm, AModuleThatIsCutShortIsPartedUpToItsLastWholeFunction) {
  const Data module = wasm_module_of(wasm_functions(50'000));
  EXPECT_LT(unparted_size(part_of(module, {0, 40'000})), 500U);
  for (size_t size = 0; size < 24; ++size) EXPECT_EQ(unparted_size(part_of(module, {0, size})), size);
}

TEST(Wasm, AnEditedCopyIsLeftToTheRepeatsIfItIsFarAway) {
  std::vector<Data> functions = wasm_functions(200'000);
  const Data first = wasm_module_of(functions);
  for (size_t i = 0; i < functions.size(); i += 8) functions[i].push_back(0);
  const Data second = wasm_module_of(functions);
  const auto parted_size = [&](size_t gap) {
    const auto info = info_of(compress(tar_of({{"a", first}, {"gap", Data(gap, 0)}, {"b", second}})));
    u64 size = 0;
    for (const MegablockInfo& megablock : info.windows.at(0).megablocks)
      size += std::ranges::count(megablock.splits, "wasm") != 0 ? megablock.size : 0;
    return size;
  };
  EXPECT_GT(parted_size(1000), first.size() * 3 / 2);
  EXPECT_LE(parted_size(5'000'000), first.size());
}

}  // namespace
}  // namespace kbzip::test
