#include "support/library_files.hpp"

#include <cstdio>

// It needs FILE to be declared.
#include <jpeglib.h>
#include <sqlite3.h>

#include <memory>
#include <stdexcept>

#include "support/files.hpp"

namespace kbzip::test {
namespace {

Data pixel_row(const JpegSettings& settings, unsigned y, Random& random) {
  const auto wave = [](unsigned phase) { return phase % 200 < 100 ? phase % 200 : 200 - phase % 200; };
  Data row;
  for (unsigned x = 0; x < settings.width; ++x) {
    const unsigned grain = y / 16 % 2 == 0 ? random.below(1 + x % 64) : 0;
    for (int channel = 0; channel < settings.components; ++channel)
      row.push_back(wave(3 * x + y * (channel + 1)) + wave(x * y / 16) * 3 / 4 + grain);
  }
  return row;
}

void noise(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  const u64 mixed = sqlite3_value_int64(*values) * 0x9E3779B97F4A7C15;
  sqlite3_result_int64(context, static_cast<i64>((mixed ^ mixed >> 29U) * 0xBF58476D1CE4E5B9 >> 1U));
}

/// Appends numbers in one byte order.
struct Fields {
  void add(size_t size, std::initializer_list<u64> values) {
    for (const u64 value : values) append(is_big_endian ? big_endian(value, size) : little_endian(value, size));
  }
  void append(const Data& more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

  bool is_big_endian;
  Data bytes = {};
};

struct ElfSection {
  std::string name;
  u64 type;
  u64 flags;
  Fields content;
};

std::vector<ElfSection> library_sections(size_t rows, size_t word, bool is_big_endian, Random& random) {
  const Fields empty{is_big_endian};
  std::vector<ElfSection> sections{{".dynsym", 11, 2, empty},           {".dynstr", 3, 2, empty},
                                   {".gnu.hash", 0x6FFFFFF6, 2, empty}, {".rela.dyn", 4, 2, empty},
                                   {".rel.plt", 9, 2, empty},           {".eh_frame_hdr", 1, 2, empty},
                                   {".eh_frame", 1, 2, empty},          {".data.rel.ro", 1, 3, empty}};
  const auto in = [&](size_t i) -> Fields& { return sections[i].content; };
  in(2).add(4, {7, 1, 2, 6});
  in(2).bytes.resize(16 + 2 * word + 4 * (7 + rows));
  in(5).bytes.resize(12 + 8 * rows);
  in(6).add(4, {16, 0, 0x00527A01, 0x01107801, 0x08070C1B});
  for (u64 row = 0, function = 4096; row < rows; ++row) {
    const u64 size = 5 + random.below(200);
    in(0).add(4, {in(1).bytes.size()});
    if (word == 8) in(0).add(4, {0x000E0012});
    in(0).add(word, {function, size});
    if (word == 4) in(0).add(4, {0x000E0012});
    in(1).append(bytes_of("function_" + std::to_string(random.below(900)) + '\0'));
    // The last section's address is 8 MiB.
    in(3).add(word, {8 * kMiB + word * row, 8, function});
    in(4).add(word, {9 * kMiB + word * row, row << 8U | 7U});
    const u64 place = in(6).bytes.size();
    in(6).add(4, {20, place + 4, function - 7 * kMiB - place - 8, size});
    in(6).add(1, {row % 3 == 0 ? 4U : 0U});
    in(6).add(4, {row % 3 == 0 ? 4 * row - place : 0x100E41});
    in(6).add(3, {0});
    in(7).add(word, {function});
    function += (size + 15) / 16 * 16;
  }
  in(6).add(4, {0});
  sections.push_back({".text", 1, 6, {is_big_endian, sample("x86", 40 * rows, random.below(1000))}});
  return sections;
}

}  // namespace

Data jpeg_of(const JpegSettings& settings, u64 seed) {
  jpeg_compress_struct jpeg{};
  jpeg_error_mgr errors{};
  jpeg.err = jpeg_std_error(&errors);
  jpeg_create_compress(&jpeg);
  unsigned char* buffer = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&jpeg, &buffer, &size);
  jpeg.image_width = settings.width;
  jpeg.image_height = settings.height;
  jpeg.input_components = settings.components;
  jpeg.in_color_space = settings.components == 1 ? JCS_GRAYSCALE : settings.components == 3 ? JCS_RGB : JCS_CMYK;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, settings.quality, FALSE);
  jpeg.comp_info[0].h_samp_factor = settings.across;
  jpeg.comp_info[0].v_samp_factor = settings.down;
  jpeg.restart_interval = settings.restart_interval;
  jpeg.arith_code = settings.is_arithmetic ? TRUE : FALSE;
  if (settings.is_progressive) jpeg_simple_progression(&jpeg);
  jpeg_start_compress(&jpeg, TRUE);
  if (!settings.comment.empty()) jpeg_write_marker(&jpeg, JPEG_COM, settings.comment.data(), settings.comment.size());
  Random random(seed);
  while (jpeg.next_scanline < settings.height) {
    Data row = pixel_row(settings, jpeg.next_scanline, random);
    unsigned char* start = row.data();
    jpeg_write_scanlines(&jpeg, &start, 1);
  }
  jpeg_finish_compress(&jpeg);
  jpeg_destroy_compress(&jpeg);
  const std::unique_ptr<unsigned char, void (*)(void*)> owner(buffer, std::free);
  return {buffer, buffer + size};
}

Data database_of(const std::string& statements, int reserved_bytes) {
  sqlite3* opened = nullptr;
  sqlite3_open(":memory:", &opened);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> database(opened, sqlite3_close);
  if (reserved_bytes != 0) sqlite3_file_control(opened, "main", SQLITE_FCNTL_RESERVE_BYTES, &reserved_bytes);
  sqlite3_create_function(opened, "noise", 1, SQLITE_UTF8, nullptr, noise, nullptr, nullptr);
  if (sqlite3_exec(opened, statements.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK)
    throw std::runtime_error(sqlite3_errmsg(opened));
  sqlite3_int64 size = 0;
  const std::unique_ptr<u8, void (*)(void*)> bytes(sqlite3_serialize(opened, "main", &size, 0), sqlite3_free);
  return {bytes.get(), bytes.get() + size};
}

Data used_database(size_t rows, size_t page_size, int reserved_bytes) {
  return database_of("PRAGMA page_size = " + std::to_string(page_size) + R"(;
      PRAGMA secure_delete = FAST;
      CREATE TABLE sales (id INTEGER PRIMARY KEY, day, shop, price, note);
      CREATE INDEX by_shop ON sales (shop);
      WITH RECURSIVE counter(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM counter WHERE i < )" +
                         std::to_string(rows) + R"()
      INSERT INTO sales SELECT i, 1600000000 + 60 * i, 'shop ' || (noise(i) % 40), noise(-i) % 800 / 8.0 - 5,
        CASE WHEN i % 97 = 0 THEN printf('%.*c', 700, 'x') WHEN i % 13 = 0 THEN x'000102' END FROM counter;
      DELETE FROM sales WHERE id % 29 = 0;
      UPDATE sales SET note = 'changed' WHERE id % 31 = 0;)",
                     reserved_bytes);
}

Data catalogue_of(size_t messages, bool is_big_endian, u64 seed) {
  constexpr size_t kHeaderSize = 28;
  const size_t hash_size = 2 * messages + 1;
  Fields head{is_big_endian};
  head.add(4,
           {0x950412DE, 0, messages, kHeaderSize, kHeaderSize + 8 * messages, hash_size, kHeaderSize + 16 * messages});
  const size_t head_size = kHeaderSize + 16 * messages + 4 * hash_size;
  const Data words = sample("prose", 80 * messages, seed);
  Random random(seed);
  Data strings;
  std::vector<u64> slots(hash_size);
  for (size_t i = 0; i < 2 * messages; ++i) {
    // One letter is its own hash.
    const size_t size = i == 0 ? 1 : 4 + random.below(36);
    head.add(4, {size, head_size + strings.size()});
    strings.insert(strings.end(), &words[40 * i], &words[40 * i + size]);
    if (i % 7 == 6) strings[strings.size() - 2] = 0;
    strings.push_back(0);
  }
  slots[strings[0] % hash_size] = 1;
  for (const u64 slot : slots) head.add(4, {slot});
  return join({head.bytes, strings});
}

Data library_of(size_t rows, size_t word, bool is_big_endian, u64 seed) {
  constexpr size_t kTableStart = 64;
  Random random(seed);
  std::vector<ElfSection> sections = library_sections(rows, word, is_big_endian, random);
  sections.push_back({".shstrtab", 3, 0, {is_big_endian}});
  for (const ElfSection& section : sections) sections.back().content.append(bytes_of(section.name + '\0'));
  const size_t entry_size = 16 + 6 * word;
  Fields file{is_big_endian, {0x7F, 'E', 'L', 'F'}};
  file.add(1, {word / 4, is_big_endian ? 2U : 1U, 1});
  file.bytes.resize(16);
  file.add(2, {3, is_big_endian ? 21U : word == 8 ? 62U : 40U, 0, 0});
  file.add(word, {0, 0, kTableStart});
  file.add(2, {0, 0, 0, 0, 0, entry_size, sections.size(), sections.size() - 1});
  file.bytes.resize(kTableStart);
  size_t offset = kTableStart + entry_size * sections.size();
  size_t name = 0;
  u64 address = 0;
  for (const ElfSection& section : sections) {
    address += kMiB;
    file.add(4, {name, section.type});
    file.add(word, {section.flags, address, offset, section.content.bytes.size()});
    file.bytes.resize(file.bytes.size() + 8 + 2 * word);
    offset += section.content.bytes.size();
    name += section.name.size() + 1;
  }
  for (const ElfSection& section : sections) file.append(section.content.bytes);
  return file.bytes;
}

}  // namespace kbzip::test
