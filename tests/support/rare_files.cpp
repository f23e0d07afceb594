#include "support/rare_files.hpp"

#include <numeric>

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
  jpeg::CodedPicture coded = jpeg::encode_picture(picture, jpeg::Model::kByRows, in_turn()).value();
  coded.outline[0] |= kPadsWithZeros;
  // Zeros need less stuffing, so the picture may be shorter.
  Data padded(picture.size());
  while (!survives([&] {
    jpeg::decode_picture({coded.headers, coded.coefficients, coded.outline}, jpeg::Rules::kLenient, padded, in_turn());
  }))
    padded.pop_back();
  return padded;
}

std::vector<Data> jpeg_variants() {
  const Data usual = jpeg_of({.restart_interval = 2});
  const auto place_of = [&](std::string_view marker) {
    return static_cast<std::ptrdiff_t>(as_text(usual).find(marker));
  };
  const std::ptrdiff_t frame = place_of("\xFF\xC0");
  const std::ptrdiff_t scan = place_of("\xFF\xDA");
  Data without_tables = usual;
  without_tables.erase(without_tables.begin() + place_of("\xFF\xC4"), without_tables.begin() + place_of("\xFF\xDD"));
  Data with_fill = usual;
  with_fill.insert(with_fill.begin() + place_of("\xFF\xD3"), 3, 0xFF);
  with_fill.insert(with_fill.begin() + place_of("\xFF\xD1"), 0xFF);
  Data with_strays = usual;
  with_strays.insert(with_strays.begin() + frame, {0, 'x', 0xFF, 0});
  Data with_equal_ids = usual;
  for (std::ptrdiff_t i = 0; i < 3; ++i) {
    with_equal_ids[frame + 10 + 3 * i] = 7;
    with_equal_ids[scan + 5 + 2 * i] = 7;
  }
  return {without_tables, with_fill, with_strays, with_equal_ids};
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
  if (name == "jpeg-variants") {
    const std::vector<Data> variants = jpeg_variants();
    return std::accumulate(variants.begin(), variants.end(), Data(), [](const Data& a, const Data& b) {
      return join({a, b});
    });
  }
  if (name == "wasm") return wasm_module_of({rare_wasm_function()});
  if (name == "grain") return jpeg_of({.width = 256, .components = 1, .quality = 100, .is_progressive = true});
  return name == "pictures" ? pictures() : name == "database" ? database_of_all_values(300) : programs();
}

}  // namespace kbzip::test
