
#include <memory>

#include "api/relay.hpp"
#include "kbzip/error.hpp"
#include "kbzip/stream.hpp"

namespace kbzip {
namespace {

void pump_all(Relay& relay, View input, Relay::Goal goal, Sink& out) {
  for (View output = relay.pump(input, goal); !output.empty(); output = relay.pump(input, goal)) {
    try {
      out.write(output);
    } catch (...) {
      relay.fail(std::current_exception());
      throw;
    }
  }
}

Result finish_all(Relay& relay, Sink& out) {
  pump_all(relay, {}, Relay::Goal::kEnded, out);
  const Result result = relay.result().value_or(Result());
  relay.fail(std::make_exception_ptr(Error(ErrorKind::kInvalidOption, "the stream is already finished")));
  return result;
}

}  // namespace

Compressor::Compressor(Sink& out, const Options& options)
    : out_(&out), relay_(std::make_unique<Relay>(Relay::Direction::kCompress, options)) {}
Compressor::~Compressor() = default;
Compressor::Compressor(Compressor&&) noexcept = default;
Compressor& Compressor::operator=(Compressor&&) noexcept = default;

void Compressor::write(View bytes) { pump_all(*relay_, bytes, Relay::Goal::kTaken, *out_); }
void Compressor::flush() { pump_all(*relay_, {}, Relay::Goal::kFlushed, *out_); }
Result Compressor::finish() { return finish_all(*relay_, *out_); }

Decompressor::Decompressor(Sink& out, const Options& options)
    : out_(&out), relay_(std::make_unique<Relay>(Relay::Direction::kDecompress, options)) {}
Decompressor::~Decompressor() = default;
Decompressor::Decompressor(Decompressor&&) noexcept = default;
Decompressor& Decompressor::operator=(Decompressor&&) noexcept = default;

void Decompressor::write(View bytes) { pump_all(*relay_, bytes, Relay::Goal::kTaken, *out_); }
void Decompressor::flush() { pump_all(*relay_, {}, Relay::Goal::kFlushed, *out_); }
Result Decompressor::finish() { return finish_all(*relay_, *out_); }

}  // namespace kbzip
