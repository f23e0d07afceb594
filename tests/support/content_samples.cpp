
#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "support/content_samples.hpp"
#include "support/files.hpp"
#include "support/library_files.hpp"
#include "support/wasm_files.hpp"

namespace kbzip::test {
namespace {

using Text = std::string;
using std::to_string;

/// Joins `piece(0)`, `piece(1)` and so on.
template <class Piece>
Data repeat(size_t size, Piece piece) {
  Data data;
  for (u64 number = 0; data.size() < size; ++number) std::ranges::copy(piece(number), std::back_inserter(data));
  return data;
}

Text letters(Random& random, std::string_view alphabet, size_t count) {
  Text text;
  while (text.size() < count) text += alphabet[random.below(alphabet.size())];
  return text;
}

Text name_of(u64 number) {
  Random own(number);
  return letters(own, "aeioulmnrst", 5 + number % 9);
}

/// Columns that follow from others, dates, addresses and ranges.
Data visits(size_t size, Random& random) {
  return repeat(size, [&](u64 row) {
    const u64 client = random.below(300);
    const u64 start = random.below(1000000);
    Text line = "10.0." + to_string(client / 7) + "." + to_string(client % 250) + ",\"" + name_of(client) + ", " +
                name_of(client % 40);
    line += "\"," + to_string(10 + row / 900 % 18) + "/Mar/2021:" + to_string(10 + row / 90 % 10) + ":" +
            to_string(10 + row / 2 % 45);
    line += "," + to_string(start) + "," + to_string(start + 100 + random.below(3));
    return line + "," + (random.below(9) == 0 ? "NULL" : to_string(client % 5 * 1000 + random.below(4) * 25)) + "\n";
  });
}

Data padded_table(size_t size, Random& random) {
  const auto right = [](const Text& text, size_t width) {
    return Text(width - std::min(width, text.size()), ' ') + text;
  };
  return repeat(size, [&, x = u64{9000}](u64 row) mutable {
    x += random.below(400) - 199;
    Text line = "ATOM" + right(to_string(row), 7) + "  " + std::array{"N   ", "CA  ", "CG2 "}[row % 3];
    line += right(to_string(x / 100 % 1000) + "." + to_string(10 + x % 90), 9);
    return line + right(to_string(random.below(20000)), 7) + "\n";
  });
}

Data xml(size_t size, Random& random) {
  return repeat(size, [&](u64 number) {
    Text entry = "<entry id=\"" + to_string(4000 + 3 * number) + "\">\n  <code>" +
                 to_string(90000 + 11 * number + random.below(9));
    entry += "</code>\n  <name lang=\"en\">" + name_of(random.below(500)) + "</name>\n";
    return entry + (number % 3 == 0 ? "  <rare/>\n" : "") + "</entry>\n";
  });
}

Data fasta(size_t size, Random& random) {
  return repeat(size, [&](u64 line) {
    if (line % 200 == 0) return ">contig" + to_string(line) + "\n";
    return letters(random, line % 97 == 5 ? "N" : line % 50 < 9 ? "acgt" : "ACGT", 60) + "\n";
  });
}

Data fastq(size_t size, Random& random) {
  return repeat(size, [&](u64 read) {
    const Text name = "run7." + to_string(read) + " tile:" + to_string(random.below(2000));
    Text text = "@" + name + "\n" + letters(random, "ACGT", 50) + "\n+" + name + "\n";
    text += letters(random, "IIIH", 30);
    return text + letters(random, "HGF#", 20) + "\n";
  });
}

/// A smooth wave of this period, up to 10,000 high.
i64 wave(u64 at, i64 period) {
  const i64 phase = static_cast<i64>(at) % period;
  return 40000 * phase * (period - phase) / (period * period) * (at / period % 2 == 0 ? 1 : -1);
}

Data sound(size_t size, Random& random) {
  return wav_of(repeat(size, [&](u64 at) {
    const u64 left = wave(at, 53) + wave(at, 17) / 2 + random.below(9);
    return little_endian((left & 0xFFFFU) | (left / 2 + random.below(5)) << 16U, 4);
  }));
}

/// Twelve bits in samples of sixteen.
Data padded_sound(size_t size, Random& random) {
  return wav_of(repeat(size, [&](u64 at) { return little_endian((wave(at / 2, 53) / 16 + random.below(3)) * 16, 2); }));
}

constexpr size_t kWidth = 80;

i64 height_at(u64 point) { return wave(point % kWidth + point / kWidth, 47) + wave(point / kWidth, 31); }

Data pixels(size_t size, Random& random) {
  return repeat(divide_up(size, 3 * kWidth) * 3 * kWidth, [&](u64 point) {
    const u64 grey = 120 + height_at(point) / 200 + random.below(8);
    return little_endian(grey * 0x010101 + random.below(2) + 0x0500, 3);
  });
}

Data photo(size_t size, Random& random) {
  const Data body = pixels(size, random);
  return join({bytes_of("P6\n80 " + to_string(body.size() / 3 / kWidth) + "\n255\n"), body});
}

template <class Value>
Data float_grid(size_t size, Value value) {
  const size_t rows = size / (4 * kWidth) + 1;
  return numpy_of("<f4", "(" + to_string(rows) + ", 80)", repeat(4 * kWidth * rows, [&](u64 point) {
                    return little_endian(std::bit_cast<u32>(value(point)), 4);
                  }));
}

Data decimal_floats(size_t size, Random& random) {
  return float_grid(size, [&](u64 point) {
    return point % 997 == 0 ? -0.0F : static_cast<float>(height_at(point) + static_cast<i64>(random.below(9))) / 100;
  });
}

Data measured_floats(size_t size, Random& random) {
  return float_grid(size, [&](u64 point) {
    const i64 step = height_at(point) / 40 + static_cast<i64>(random.below(3));
    return static_cast<float>(step) / 7.77F;
  });
}

Data weights(size_t size, Random& random) {
  return float_grid(size, [&](u64) { return (static_cast<float>(random.below(1U << 24U)) - 8388608) / 77777777.0F; });
}

Data some(const char* name, size_t size, Random& random) { return sample(name, size, random.below(1000)); }

Data archive(size_t size, Random& random) {
  std::vector<Member> members;
  for (size_t done = 0; done < size; done += 512 + members.back().bytes.size()) {
    const size_t number = members.size();
    Data bytes = some(std::array{"prose", "table", "log"}[number % 3], 1 + random.below(size / 6 + 1), random);
    members.push_back({"folder/file" + to_string(number), number % 4 == 2 ? gzip_of(bytes) : bytes});
  }
  return tar_of(members);
}

Data libraries(size_t size, Random& random) {
  return repeat(size, [&](u64 number) {
    return library_of(1 + size / 800, number % 3 == 1 ? 4 : 8, number % 3 == 2, random.below(1000));
  });
}

Data pictures(size_t size, Random& random) {
  return repeat(size, [&](u64 number) {
    return jpeg_of({.width = static_cast<unsigned>(20 + size / 400),
                    .height = 43,
                    .is_progressive = number % 2 == 0,
                    .restart_interval = number % 3 == 1 ? 3U : 0U},
                   random.below(1000));
  });
}

/// Floats, and then the corners of triangles, at no fixed alignment.
Data mesh(size_t size, Random& random) {
  return repeat(size, [&](u64 number) {
    Data part = join({Data(1 + number % 3, 'M'), some("measured-floats", size / 9, random)});
    for (u64 corner = 5000 + random.below(9000); part.size() < size / 3 + 12; corner += 1 + random.below(3)) {
      for (const u64 step : {u64{0}, 1 + random.below(2), 40 + random.below(2)})
        std::ranges::copy(little_endian(corner + step, 4), std::back_inserter(part));
    }
    return part;
  });
}

Data database(size_t size, Random& random) { return used_database(size / 30 + random.below(9), 512); }

Data catalogues(size_t size, Random& random) {
  return repeat(size, [&](u64 number) { return catalogue_of(1 + size / 250, number % 2 != 0, random.below(1000)); });
}

}  // namespace

const std::map<Text, Maker, std::less<>>& content_makers() {
  static const std::map<Text, Maker, std::less<>> all{
      {"visits", visits},
      {"padded", padded_table},
      {"counted",
       [](size_t size, Random&) {
         return repeat(size, [](u64 line) { return "this is line " + to_string(line) + "\n"; });
       }},
      {"xml", xml},
      {"fasta", fasta},
      {"fastq", fastq},
      {"sound", sound},
      {"padded-sound", padded_sound},
      {"photo", photo},
      {"decimal-floats", decimal_floats},
      {"measured-floats", measured_floats},
      {"weights", weights},
      {"elf-x86", [](size_t size, Random& random) { return elf_of(62, some("x86", size, random)); }},
      {"elf-arm64", [](size_t size, Random& random) { return elf_of(183, some("arm64", size, random)); }},
      {"elf-i386", [](size_t size, Random& random) { return elf_of(3, some("x86", size, random)); }},
      {"libraries", libraries},
      {"jpeg", pictures},
      {"mesh", mesh},
      {"sqlite", database},
      {"gettext", catalogues},
      {"wasm", [](size_t size, Random& random) { return wasm_module_of(wasm_functions(size, random.below(1000))); }},
      {"tar", archive},
      {"tar-gzip",
       [](size_t size, Random& random) {
         return repeat(size, [&](u64) { return gzip_of(archive(3 * size, random)); });
       }},
      {"gzip",
       [](size_t size, Random& random) {
         return repeat(size, [&](u64) { return gzip_of(some("prose", size + 1, random)); });
       }},
      {"png", [](size_t size,
                 Random& random) { return repeat(size, [&](u64) { return png_of(pixels(size, random), kWidth); }); }},
  };
  return all;
}

}  // namespace kbzip::test
