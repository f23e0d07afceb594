#include "archive/explaining/file_kind.hpp"

namespace kbzip::folder {
namespace {

using namespace std::string_view_literals;
using enum FileKind::Packing;

struct Signature {
  std::string_view bytes;
  FileKind kind;
  size_t offset = 0;
};

// clang-format off
constexpr std::array kSignatures{
    Signature{"%PDF-", {"PDF", kDeflate}},
    Signature{"\x89PNG", {"PNG", kDeflate}},
    Signature{"\x1F\x8B\x08", {"gzip", kDeflate}},
    Signature{"PK\x03\x04", {"zip", kDeflate}},
    Signature{"\xFF\xD8\xFF", {"JPEG", kOther}},
    Signature{"\xFD" "7zXZ", {"xz", kOther}},
    Signature{"\x28\xB5\x2F\xFD", {"zstd", kOther}},
    Signature{"1AY&SY", {"bzip2", kOther}, 4},
    Signature{"7z\xBC\xAF", {"7-Zip", kOther}},
    Signature{"Rar!\x1A", {"RAR", kOther}},
    Signature{"LZIP", {"lzip", kOther}},
    Signature{"\x89KBZ", {"kbzip", kOther}},
    Signature{"GIF8", {"GIF", kOther}},
    Signature{"WEBP", {"WebP", kOther}, 8},
    Signature{"wOF", {"web font", kOther}},
    Signature{"ftyp", {"video or sound", kOther}, 4},
    Signature{"\x1A\x45\xDF\xA3", {"video or sound", kOther}},
    Signature{"OggS", {"video or sound", kOther}},
    Signature{"fLaC", {"video or sound", kOther}},
    Signature{"ID3", {"video or sound", kOther}},
    Signature{"WAVE", {"WAV"}, 8},
    Signature{"\x7F" "ELF", {"program"}},
    Signature{"MZ\x90\0"sv, {"program"}},
    Signature{"\xCF\xFA\xED\xFE", {"program"}},
    Signature{"\0asm"sv, {"program"}},
    Signature{"!<arch>\n", {"ar archive"}},
    Signature{"ustar", {"tar"}, 257},
    Signature{"SQLite format 3", {"SQLite"}},
    Signature{"\xDE\x12\x04\x95", {"translations"}},
    Signature{"\0\1\0\0\0"sv, {"font"}},
    Signature{"OTTO", {"font"}}};
// clang-format on

bool is_text(View start) {
  constexpr size_t kBytesPerControl = 100;
  const auto is_control = [](u8 byte) { return byte < '\t' || (byte > '\r' && byte < '\x1B'); };
  return kBytesPerControl * std::ranges::count_if(start, is_control) < start.size();
}

}  // namespace

FileKind kind_of_file(View start) {
  if (start.empty()) return {"empty"};
  for (const Signature& signature : kSignatures) {
    if (as_text(slice(start, signature.offset, signature.bytes.size())) == signature.bytes) return signature.kind;
  }
  return {is_text(start) ? "text" : "other data"};
}

}  // namespace kbzip::folder
