#include "support/rare_files.hpp"

#include "base/fail.hpp"
#include "model/split/jpeg/picture_coder.hpp"
#include "support/files.hpp"
#include "support/library_files.hpp"
#include "support/wasm_files.hpp"

namespace kbzip::test {
namespace {

Data pictures() {
  Data filled = jpeg_of({});
  filled.insert(filled.begin() + 2, 0xFF);
  const Data cut = jpeg_of({.is_progressive = true}, 2);
  return join({jpeg_of({.width = 57, .components = 1, .is_progressive = true, .restart_interval = 5}),
               jpeg_of({.width = 33, .components = 4, .quality = 100, .is_progressive = true}),
               jpeg_of({.quality = 100, .across = 1, .down = 1}), jpeg_of({.quality = 1, .across = 3}),
               padded_with_zeros(jpeg_of({.restart_interval = 1})), filled, copy_of(View(cut).first(cut.size() - 99))});
}

/// Each kind of instruction, and distances that lead to an instruction, to none, and nowhere.
Data instructions() {
  Random random(1);
  Data code = sample("noise", 6000);
  const std::vector<Data> forms{{0xE8, 0, 0, 0, 0},
                                {0xE8, 0xFB, 0xFF, 0xFF, 0xFF},
                                {0xE9, 0xFB, 0xFF, 0xFF, 0xFF},
                                {0xC5, 0xF8, 0x77},
                                {0xC4, 0xE3, 1, 2, 0xC0, 3},
                                {0xC5, 0xF9, 0x70, 0xC0, 1},
                                {0x0F, 0x3A, 1, 0xC0, 2},
                                {0x0F, 0x38, 1, 0xC0},
                                {0x66, 0x48, 0xB8},
                                {0x66, 0x05, 1, 2},
                                Data(9, 0x66),
                                {0xE8, 0, 0, 1, 0}};
  for (int i = 0; i < 300; ++i) code = join({code, Data(9, 0x90), forms[random.below(forms.size())]});
  return elf_of(62, join({code, Data(9, 0x90), {0x8B}}));
}

Data programs() {
  Data all = join({instructions(), catalogue_of(300, true)});
  Random random(1);
  for (size_t i = 0; i < 12; ++i) {
    Data library = library_of(30, i % 2 == 0 ? 8 : 4, i % 3 == 0, i);
    // The tables lie behind the list of sections, and before the code.
    for (size_t faults = 0; faults < 4 * i; ++faults) library[750 + random.below(library.size() - 2000)] ^= 0x41U;
    all = join({all, library});
  }
  return all;
}

}  // namespace

Data padded_with_zeros(const Data& picture) {
  constexpr u8 kPadsWithZeros = 2;
  jpeg::CodedPicture coded = jpeg::encode_picture(picture, jpeg::Model::kQuick, in_turn()).value();
  coded.outline[0] |= kPadsWithZeros;
  // Zeros need less stuffing, so the picture may be shorter.
  Data padded(picture.size());
  while (!survives([&] { jpeg::decode_picture(coded.headers, coded.outline, coded.coefficients, padded, in_turn()); }))
    padded.pop_back();
  return padded;
}

Data database_of_all_values(size_t rows) {
  std::string columns = "c0";
  for (int i = 1; i < 130; ++i) columns += ", c" + std::to_string(i);
  return database_of(R"(
      PRAGMA encoding = 'UTF-16';
      PRAGMA page_size = 1024;
      CREATE TABLE keyed (a PRIMARY KEY, b) WITHOUT ROWID;
      CREATE TABLE wide ()" +
                     columns + R"();
      INSERT INTO wide (rowid, c0) VALUES (-9223372036854775808, -9223372036854775808), (9223372036854775807, 1), (1, 0);
      WITH RECURSIVE counter(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM counter WHERE i < )" +
                     std::to_string(rows) + R"()
      INSERT INTO keyed SELECT 'key ' || noise(i), CASE i % 5 WHEN 0 THEN zeroblob(i % 300)
        WHEN 1 THEN -noise(i) >> (i % 64) WHEN 2 THEN i / 7.0 WHEN 3 THEN '' END FROM counter;)");
}

Data rare_files(std::string_view name) {
  if (name == "strips")
    return jpeg_of({.width = 2056, .height = 2048, .components = 1, .quality = 2, .is_progressive = true});
  if (name == "wasm") return wasm_module_of({rare_wasm_function()});
  if (name == "grain") return jpeg_of({.width = 256, .components = 1, .quality = 100, .is_progressive = true});
  return name == "pictures" ? pictures() : name == "database" ? database_of_all_values(300) : programs();
}

}  // namespace kbzip::test
