#include "model/split/jpeg/picture_coder.hpp"

#include <atomic>

#include "model/split/jpeg/scan_joiner.hpp"
#include "model/split/jpeg/scan_reader.hpp"

namespace kbzip::jpeg {
namespace {

// A picture with more needless ends of runs gains nothing from its model, and they take four bytes each.
constexpr size_t kBytesPerRunBreak = 2;
// So many strips are coded while as many more are read.
constexpr size_t kStripsAtOnce = 2;
// No sound picture's strips come near writing so many times its size.
constexpr size_t kMostWrittenPerByte = 16;

/// One strip's part of each scan.
using StripBits = std::vector<ScanBits>;

ScanBits write_scan(const ScanWriting& writing, const Strip& strip) {
  return dispatch(active_tier(), [&]<Tier kTier> { return write_scan_kernel<kTier>(writing, strip); });
}

void require_modest(size_t written, size_t size) {
  require(written <= kMostWrittenPerByte * size + kMiB, "more data than its stated size");
}

Picture picture_of(View headers, Rules rules) {
  std::optional<Picture> picture = read_picture(headers, ScanData::kRemoved, rules);
  if (!picture) fail_damaged("a picture has no scan");
  return std::move(*picture);
}

/// Writes as much of the file as there is room for.
void join(View headers, const Picture& picture, const Outline& outline, std::span<StripBits> bits, ByteWriter& out) {
  size_t done = 0;
  for (size_t scan = 0; scan < picture.scans.size(); ++scan) {
    const size_t start = picture.scans[scan].data.begin;
    put_what_fits(out, headers.subspan(done, start - done));
    done = start;
    ScanJoiner joiner(out, outline, scan);
    for (StripBits& of_strip : bits) joiner.add(of_strip[scan]);
    joiner.finish();
  }
  put_what_fits(out, headers.subspan(done));
}

/// The row coder learns quickly, and gains more from strips that stay in the cache.
size_t usual_rows_in_strip(const Picture& picture, Model model) {
  return divide_up(most_rows_in_strip(picture), model == Model::kByRows ? 2 : 1);
}

Bytes headers_of(const Picture& picture, View file) {
  Bytes headers;
  size_t done = 0;
  for (const ScanHeader& scan : picture.scans) {
    headers.append(file.subspan(done, scan.data.begin - done));
    done = scan.data.end;
  }
  headers.append(file.subspan(done, picture.size - done));
  return headers;
}

/// What depends on a picture's oddities is whether its scans can be written again. So each strip is written while its
/// coefficients are at hand, by the headers and the outline that a decoder will have, and the whole is compared.
class PictureEncoder {
 public:
  PictureEncoder(const Picture& picture, View file, Model model)
      : file_(file.first(picture.size)),
        coded_{picture.size, headers_of(picture, file), {}, {}},
        picture_(picture_of(coded_.headers, Rules::kLenient)),
        rows_(most_rows_for(picture, picture.size)),
        outline_{.model = model} {
    require(picture_.scans.size() == picture.scans.size(), "a picture's headers mean something else alone");
    const size_t strips = std::max<size_t>(1, divide_up(rows_, usual_rows_in_strip(picture, model)));
    outline_.rows_in_strip = std::max<size_t>(1, divide_up(rows_, strips));
    readings_.reserve(picture.scans.size());
    for (const ScanHeader& scan : picture.scans) readings_.emplace_back(picture, scan, file);
  }

  void encode(Executor& executor) {
    // Reading goes in order, so it is one task beside the coding of the strips before.
    for (std::vector<ReadStrip> strips = read_strips(); !strips.empty();) {
      std::vector<ReadStrip> next;
      executor.for_each(strips.size() + 1, [&](size_t task) {
        if (task == 0) next = read_strips();
        if (task != 0) code(strips[task - 1]);
      });
      for (ReadStrip& strip : strips) keep(strip);
      executor.announce();
      strips = std::move(next);
    }
    for (ScanReading& reading : readings_) {
      if (!reading.has_failed) reading.skip_padding();
      outline_.fills.push_back(std::move(reading.fills));
    }
    outline_.pads_with_zeros = pads_with_zeros();
    readings_.clear();
    coded_.outline = write_outline(outline_, picture_);
  }

  /// How many of the first `size` bytes of the file come back, if those are what a decoder is asked for.
  size_t sound_size(size_t size) {
    Bytes remade(size);
    ByteWriter out(remade);
    // A failure leaves the picture short.
    survives([&] {
      const Outline stored = read_outline(coded_.outline, picture_, Rules::kLenient, size);
      for (size_t i = 0; i < stored.strips.size(); ++i)
        require(stored.strips[i].states == outline_.strips[i].states, "a picture's outline does not come back");
      size_t total = 0;
      for (const StripBits& of_strip : bits_) {
        for (const ScanBits& part : of_strip) total += part.bytes.size() + part.restarts.size();
      }
      require_modest(total, size);
      join(coded_.headers, picture_, stored, bits_, out);
    });
    return common_prefix(remade.data(), file_.data(), out.written());
  }

  CodedPicture finish(size_t size) {
    coded_.size = size;
    return std::move(coded_);
  }

 private:
  struct ReadStrip {
    Strip strip;
    std::vector<ScanState> states = {};
    std::vector<u32> overhangs = {};
    Bytes coefficients = {};
    StripBits bits = {};
  };

  [[nodiscard]] bool pads_with_zeros() const { return std::ranges::any_of(readings_, &ScanReading::pads_with_zeros); }

  [[nodiscard]] bool reads_on() const {
    return outline_.rows < rows_ && !readings_.front().has_failed &&
           run_breaks_ <= file_.size() / kBytesPerRunBreak + kKiB;
  }

  std::vector<ReadStrip> read_strips() {
    std::vector<ReadStrip> strips;
    while (strips.size() < kStripsAtOnce && reads_on()) {
      strips.push_back({Strip(picture_, outline_.rows, std::min(outline_.rows_in_strip, rows_ - outline_.rows))});
      ReadStrip& read = strips.back();
      for (ScanReading& reading : readings_) read.states.push_back(reading.read(read.strip));
      for (const ScanState& state : read.states) run_breaks_ += state.run_breaks.size();
      outline_.rows += read.strip.rows;
      for (const ScanReading& reading : readings_) read.overhangs.push_back(reads_on() ? reading.overhang() : 0);
    }
    return strips;
  }

  void code(ReadStrip& read) const {
    read.coefficients = encode_coefficients(picture_, read.strip, outline_.model);
    for (size_t scan = 0; scan < picture_.scans.size(); ++scan) {
      read.bits.push_back(write_scan(
          {picture_, picture_.scans[scan], read.states[scan], read.overhangs[scan], file_.size()}, read.strip));
    }
  }

  void keep(ReadStrip& read) {
    outline_.strips.push_back({read.coefficients.size(), std::move(read.states)});
    coded_.coefficients.append(read.coefficients);
    bits_.push_back(std::move(read.bits));
  }

  View file_;
  CodedPicture coded_;
  Picture picture_;
  size_t rows_;
  Outline outline_;
  size_t run_breaks_ = 0;
  std::vector<ScanReading> readings_;
  std::vector<StripBits> bits_;
};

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
    std::optional<PictureEncoder> encoder;
    if (!picture || !survives([&] { encoder.emplace(*picture, file, model); })) break;
    encoder->encode(executor);
    const size_t sound = encoder->sound_size(picture->size);
    if (sound == picture->size) return encoder->finish(sound);
    // The decoder's limits go with the size.
    constexpr size_t kNegligibleShare = 64;
    if (picture->size - sound <= picture->size / kNegligibleShare && encoder->sound_size(sound) == sound)
      return encoder->finish(sound);
    file = file.first(sound);
  }
  return std::nullopt;
}

void decode_picture(const StoredPicture& stored, Rules rules, MutableView out, Executor& executor) {
  const Picture picture = picture_of(stored.headers, rules);
  const Outline outline = read_outline(stored.outline, picture, rules, out.size());
  ByteReader coefficients(stored.coefficients);
  std::vector<View> coded;
  for (const Outline::OfStrip& strip : outline.strips) coded.push_back(coefficients.take(strip.coded_size));

  std::vector<StripBits> bits(coded.size());
  std::atomic<size_t> total = 0;
  executor.for_each(coded.size(), [&](size_t i) {
    const size_t first_row = i * outline.rows_in_strip;
    Strip strip(picture, first_row, std::min(outline.rows_in_strip, outline.rows - first_row));
    decode_coefficients(picture, coded[i], outline.model, strip);
    for (size_t scan = 0; scan < picture.scans.size(); ++scan) {
      bits[i].push_back(write_scan(
          {picture, picture.scans[scan], outline.strips[i].states[scan], outline.overhang(i, scan), out.size()},
          strip));
      total += bits[i].back().bytes.size() + bits[i].back().restarts.size();
      require_modest(total, out.size());
    }
    executor.announce();
  });
  ByteWriter writer(out);
  join(stored.headers, picture, outline, bits, writer);
  require(writer.room() == 0, "a picture is shorter than its stated size");
}

}  // namespace kbzip::jpeg
