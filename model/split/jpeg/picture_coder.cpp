#include "model/split/jpeg/picture_coder.hpp"

#include <atomic>

#include "model/split/jpeg/scan_reader.hpp"
#include "model/split/jpeg/scan_writer.hpp"

namespace kbzip::jpeg {
namespace {

enum Flags : u8 { kIsStrong = 1, kPadsWithZeros = 2 };
// Even a blank picture takes two bits a block. This bounds the time that a false header can take.
constexpr size_t kMostBlocksPerByte = 8;
// A picture with more needless ends of runs gains nothing from its model, and they take four bytes each.
constexpr size_t kBytesPerRunBreak = 2;
// So many strips are coded while as many more are read.
constexpr size_t kStripsAtOnce = 2;

struct CodedStrip {
  std::vector<ScanState> states;
  Bytes own;   // In the encoder,
  View coded;  // and in the decoder.
};

void write_state(Bytes& out, const ScanState& state, const ScanHeader& scan) {
  put_varint(out, 8 * state.empty_run + state.first_bit);
  for (size_t part = 0; part < scan.parts.size() && scan.first == 0; ++part)
    put_varint(out, zigzag<u32>(state.previous_dc[part]));
  put_varint(out, state.run_breaks.size());
  u32 before = 0;
  for (const u32 block : state.run_breaks) put_varint(out, block - std::exchange(before, block));
}

ScanState read_state(ByteReader& in, const ScanHeader& scan) {
  constexpr u32 kLongestRun = 32767;
  const u32 code = in.varint(8 * kLongestRun + 7);
  ScanState state{code % 8, code / 8, {}, {}};
  for (size_t part = 0; part < scan.parts.size() && scan.first == 0; ++part)
    state.previous_dc[part] = static_cast<i32>(unzigzag<u32>(in.varint(UINT16_MAX)));
  state.run_breaks.resize(in.varint(in.rest().size()));
  u32 before = 0;
  for (u32& block : state.run_breaks) {
    before += in.varint(UINT32_MAX);
    block = before;
  }
  return state;
}

size_t most_rows_in_strip(const Picture& picture) {
  return std::max<size_t>(1, kBlocksInStrip / picture.blocks_in_mcu_row());
}

size_t most_rows_for(const Picture& picture, size_t size) {
  return std::min<size_t>(picture.mcu_rows, kMostBlocksPerByte * size / picture.blocks_in_mcu_row());
}

class PictureEncoder {
 public:
  PictureEncoder(const Picture& picture, View file, Model model)
      : picture_(picture), file_(file), model_(model), rows_(most_rows_for(picture, picture.size)) {
    const size_t strips = std::max<size_t>(1, divide_up(rows_, most_rows_in_strip(picture)));
    rows_in_strip_ = std::max<size_t>(1, divide_up(rows_, strips));
    readers_.reserve(picture.scans.size());
    for (const ScanHeader& scan : picture.scans) readers_.emplace_back(picture, scan, file);
    coded_.reserve(strips);
  }

  CodedPicture encode(Executor& executor) {
    // Reading goes in order, so it is one task beside the coding of the strips before.
    for (std::vector<Strip> strips = read_strips(); !strips.empty();) {
      const size_t first = coded_.size() - strips.size();
      CodedStrip* const coded = &coded_[first];
      std::vector<Strip> next;
      executor.for_each(strips.size() + 1, [&](size_t task) {
        if (task == 0) next = read_strips();
        if (task != 0) coded[task - 1].own = encode_coefficients(picture_, strips[task - 1], model_);
      });
      executor.announce();
      strips = std::move(next);
    }
    return assemble();
  }

 private:
  std::vector<Strip> read_strips() {
    std::vector<Strip> strips;
    while (strips.size() < kStripsAtOnce && rows_read_ < rows_ && !readers_.front().has_failed() &&
           run_breaks_ <= picture_.size / kBytesPerRunBreak + kKiB) {
      Strip& strip = strips.emplace_back(picture_, rows_read_, std::min(rows_in_strip_, rows_ - rows_read_));
      CodedStrip& coded = coded_.emplace_back();
      for (ScanReader& reader : readers_) coded.states.push_back(reader.read(strip));
      for (const ScanState& state : coded.states) run_breaks_ += state.run_breaks.size();
      rows_read_ += strip.rows;
    }
    return strips;
  }

  CodedPicture assemble() {
    CodedPicture result{picture_.size, {}, {}, {}};
    size_t done = 0;
    for (const ScanHeader& scan : picture_.scans) {
      result.headers.append(file_.subspan(done, scan.data.begin - done));
      done = scan.data.end;
    }
    result.headers.append(file_.subspan(done, picture_.size - done));
    for (ScanReader& reader : readers_) reader.finish();
    const bool pads_with_zeros = std::ranges::any_of(readers_, &ScanReader::pads_with_zeros);
    readers_.clear();
    result.outline.push_back((model_ == Model::kStrong ? kIsStrong : 0) | (pads_with_zeros ? kPadsWithZeros : 0));
    put_varint(result.outline, rows_read_);
    put_varint(result.outline, rows_in_strip_);
    for (CodedStrip& strip : coded_) {
      put_varint(result.outline, strip.own.size());
      result.coefficients.append(std::exchange(strip.own, {}));
      for (size_t i = 0; i < strip.states.size(); ++i) write_state(result.outline, strip.states[i], picture_.scans[i]);
    }
    return result;
  }

  const Picture& picture_;
  View file_;
  Model model_;
  size_t rows_;
  size_t rows_in_strip_;
  size_t rows_read_ = 0;
  size_t run_breaks_ = 0;
  std::vector<ScanReader> readers_;
  std::vector<CodedStrip> coded_;
};

/// Writes as much of the picture as there is room for. `size` is that of the file that it was read from.
void remake(View headers, ByteReader outline, ByteReader coefficients, ByteWriter& out, Executor& executor) {
  const std::optional<Picture> picture = read_picture(headers, ScanData::kRemoved);
  if (!picture) fail_damaged("a picture has no scan");
  const u8 flags = outline.varint(kIsStrong | kPadsWithZeros);
  const bool pads_with_zeros = (flags & kPadsWithZeros) != 0;
  const size_t size = out.room();
  // The encoder may have read twice as much as proved sound.
  const size_t rows = outline.varint(most_rows_for(*picture, 2 * size));
  const size_t rows_in_strip = outline.varint(most_rows_in_strip(*picture));
  require(rows_in_strip != 0, "a strip of a picture is empty");
  std::vector<CodedStrip> coded;
  while (coded.size() * rows_in_strip < rows) {
    CodedStrip& strip = coded.emplace_back(CodedStrip{{}, {}, coefficients.take(outline.varint())});
    for (const ScanHeader& scan : picture->scans) strip.states.push_back(read_state(outline, scan));
  }

  std::vector<std::vector<ScanBits>> bits(coded.size());
  std::atomic<size_t> total = 0;
  executor.for_each(coded.size(), [&](size_t i) {
    Strip strip(*picture, i * rows_in_strip, std::min(rows_in_strip, rows - i * rows_in_strip));
    decode_coefficients(*picture, coded[i].coded, (flags & kIsStrong) != 0 ? Model::kStrong : Model::kQuick, strip);
    for (size_t scan = 0; scan < picture->scans.size(); ++scan) {
      const u32 overhang = i + 1 < coded.size() ? coded[i + 1].states[scan].empty_run : 0;
      bits[i].push_back(
          write_scan(*picture, picture->scans[scan], strip, coded[i].states[scan], overhang, pads_with_zeros, size));
      total += bits[i].back().bytes.size() + bits[i].back().restarts.size();
      require(total <= 16 * size + kMiB, "more data than its stated size");
    }
    executor.announce();
  });

  size_t done = 0;
  for (size_t scan = 0; scan < picture->scans.size(); ++scan) {
    const size_t start = picture->scans[scan].data.begin;
    put_what_fits(out, headers.subspan(done, start - done));
    done = start;
    ScanJoiner joiner(out);
    for (std::vector<ScanBits>& of_strip : bits) joiner.add(std::move(of_strip[scan]));
    joiner.finish(pads_with_zeros);
  }
  put_what_fits(out, headers.subspan(done));
}

/// How many bytes at the file's start come back.
size_t sound_size(const CodedPicture& coded, View file, Executor& executor) {
  Bytes remade(coded.size);
  ByteWriter out(remade);
  // A failure leaves the picture short.
  survives([&] { remake(coded.headers, ByteReader(coded.outline), ByteReader(coded.coefficients), out, executor); });
  return common_prefix(remade.data(), file.data(), out.written());
}

}  // namespace

size_t encoding_memory(const Picture& picture) {
  // Its scans without stuffing, and then its scans' bits and the whole once more, to compare them.
  constexpr size_t kCopies = 2;
  const size_t rows = std::min(2 * kStripsAtOnce * most_rows_in_strip(picture), most_rows_for(picture, picture.size));
  const size_t breaks = picture.is_progressive ? picture.size / kBytesPerRunBreak : 0;
  return rows * picture.blocks_in_mcu_row() * sizeof(Block) + kCopies * picture.size + breaks * sizeof(u32);
}

u64 block_visits(const Picture& picture) {
  u64 in_mcu = 0;
  for (const ScanHeader& scan : picture.scans) {
    for (const ScanPart& part : scan.parts)
      in_mcu += u64{picture.components[part.component].across} * picture.components[part.component].down;
  }
  return in_mcu * picture.mcu_columns * most_rows_for(picture, picture.size);
}

std::optional<CodedPicture> encode_picture(View file, Model model, Executor& executor) {
  // Coefficients from beyond a fault would be stored for nothing, so a second go reads only up to it.
  for (int attempt = 0; attempt < 2; ++attempt) {
    const std::optional<Picture> picture = read_picture(file, ScanData::kPresent);
    if (!picture) break;
    CodedPicture coded = PictureEncoder(*picture, file, model).encode(executor);
    const size_t sound = sound_size(coded, file, executor);
    if (sound == coded.size) return coded;
    constexpr size_t kNegligibleShare = 64;
    if (coded.size - sound <= coded.size / kNegligibleShare) {
      coded.size = sound;
      // The decoder's limits go with the size.
      if (sound_size(coded, file, executor) == sound) return coded;
    }
    file = file.first(sound);
  }
  return std::nullopt;
}

void decode_picture(View headers, View outline, View coefficients, MutableView out, Executor& executor) {
  ByteWriter writer(out);
  remake(headers, ByteReader(outline), ByteReader(coefficients), writer, executor);
  require(writer.room() == 0, "a picture is shorter than its stated size");
}

}  // namespace kbzip::jpeg
