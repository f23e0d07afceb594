#include "archive/reading/foreign_decoder.hpp"

#define ZLIB_CONST
#include <zlib.h>
#ifdef KBZIP_HAS_ZSTD
#include <zstd.h>
#endif
#include <lzma.h>

#include "base/damaged_content.hpp"

namespace kbzip::folder {

class ForeignDecoder::Library {
 public:
  Library() = default;
  virtual ~Library() = default;
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;

  /// Takes from the front of both. Returns true where a stream has ended, after which another may follow.
  virtual bool decode(View& input, MutableView& room) = 0;
};

namespace {

constexpr std::string_view kGzip = "\x1F\x8B\x08";
constexpr std::string_view kXz = "\3757zXZ";
constexpr std::string_view kZstd = "\x28\xB5\x2F\xFD";
// The low four bits of its first byte are free.
constexpr std::string_view kZstdSkippable = "\x50\x2A\x4D\x18";
constexpr std::array kSignatures{kGzip, kXz, kZstd, kZstdSkippable};

bool agrees(View start, std::string_view signature) {
  std::string head(as_text(start).substr(0, signature.size()));
  if (signature == kZstdSkippable && !head.empty()) head[0] = static_cast<char>(head[0] & ~0x0F);
  return signature.starts_with(head);
}

class Gzip final : public ForeignDecoder::Library {
 public:
  Gzip() {
    constexpr int kWithGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kWithGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  bool decode(View& input, MutableView& room) override {
    stream_.next_in = input.data();
    stream_.avail_in = std::min<size_t>(input.size(), UINT32_MAX);
    stream_.next_out = room.data();
    stream_.avail_out = room.size();
    const int result = inflate(&stream_, Z_NO_FLUSH);
    input = input.subspan(stream_.next_in - input.data());
    room = room.last(stream_.avail_out);
    if (result == Z_MEM_ERROR) throw std::bad_alloc();
    if (result == Z_DATA_ERROR) throw DamagedContent(std::string("the gzip stream is damaged: ") + stream_.msg);
    return result == Z_STREAM_END && inflateReset(&stream_) == Z_OK;
  }

 private:
  z_stream stream_{};
};

class Xz final : public ForeignDecoder::Library {
 public:
  Xz() { start(); }
  ~Xz() override { lzma_end(&stream_); }

  bool decode(View& input, MutableView& room) override {
    stream_.next_in = input.data();
    stream_.avail_in = input.size();
    stream_.next_out = room.data();
    stream_.avail_out = room.size();
    const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
    input = input.last(stream_.avail_in);
    room = room.last(stream_.avail_out);
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (result == LZMA_OK || result == LZMA_BUF_ERROR) return false;
    if (result != LZMA_STREAM_END) throw DamagedContent("the xz stream is damaged");
    start();
    return true;
  }

 private:
  void start() {
    if (lzma_stream_decoder(&stream_, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }

  lzma_stream stream_ = LZMA_STREAM_INIT;
};

#ifdef KBZIP_HAS_ZSTD
class Zstd final : public ForeignDecoder::Library {
 public:
  Zstd() : context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
    // As --long=31 writes them.
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

  bool decode(View& input, MutableView& room) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{room.data(), room.size(), 0};
    const size_t result = ZSTD_decompressStream(context_, &to, &from);
    input = input.subspan(from.pos);
    room = room.subspan(to.pos);
    if (ZSTD_isError(result) != 0)
      throw DamagedContent(std::string("the zstd stream is damaged: ") + ZSTD_getErrorName(result));
    return result == 0;
  }

 private:
  ZSTD_DCtx* context_;
};
#endif

std::unique_ptr<ForeignDecoder::Library> library_for(View start) {
  if (agrees(start, kGzip)) return std::make_unique<Gzip>();
  if (agrees(start, kXz)) return std::make_unique<Xz>();
#ifdef KBZIP_HAS_ZSTD
  return std::make_unique<Zstd>();
#else
  throw Error(ErrorKind::kUnknownFormat, "in zstd's format, which this build cannot read");
#endif
}

}  // namespace

bool may_become_foreign(View start) {
  return std::ranges::any_of(kSignatures, [&](auto one) { return start.size() < one.size() && agrees(start, one); });
}

bool is_foreign(View start) {
  return std::ranges::any_of(kSignatures, [&](auto one) { return start.size() >= one.size() && agrees(start, one); });
}

ForeignDecoder::ForeignDecoder(View start, Feed feed)
    : library_(library_for(start)), feed_(std::move(feed)), input_(start), output_(256 * kKiB) {}

ForeignDecoder::~ForeignDecoder() = default;

View ForeignDecoder::next() {
  MutableView room = output_;
  while (room.size() == output_.size()) {
    if (input_.empty() && !may_hold_output_) {
      input_ = feed_();
      if (input_.empty() && is_between_streams_) return {};
      if (input_.empty()) throw DamagedContent("the compressed stream is cut short");
    }
    // Tapes and xz fill up with zeros after a stream.
    while (is_between_streams_ && !input_.empty() && input_[0] == 0) input_ = input_.subspan(1);
    if (is_between_streams_ && input_.empty()) continue;
    is_between_streams_ = library_->decode(input_, room);
    may_hold_output_ = room.empty() && !is_between_streams_;
  }
  return View(output_).first(output_.size() - room.size());
}

}  // namespace kbzip::folder
