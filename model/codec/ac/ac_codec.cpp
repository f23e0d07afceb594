#include "model/codec/ac/ac_codec.hpp"

#include "base/range_coder.hpp"
#include "model/codec/ac/run_model.hpp"
#include "sort/inverse_bwt.hpp"

namespace kbzip::ac {
namespace {

/// Blocks of 1 MiB and more get 32 to 64 chains. Smaller ones stay in cache and get fewer.
unsigned sample_shift(size_t size) { return std::max<unsigned>(std::bit_width(size), 21) - 6; }

class FreshModel {
 public:
  explicit FreshModel(u8 first_byte) : storage_(1), model_(new (storage_.data()) RunModel) {
    model_->start_with(first_byte);
  }
  RunModel* operator->() { return model_; }

 private:
  Array<RunModel> storage_;
  RunModel* model_;
};

Bytes encode_column(View column, Bytes out) {
  out.push_back(column[0]);
  FreshModel model(column[0]);
  RangeEncoder coder(out);
  for (size_t at = 0; at < column.size();) {
    const size_t length = 1 + common_prefix(&column[at], &column[at] + 1, column.size() - at - 1);
    if (at != 0) model->code_byte(coder, column[at]);
    model->code_length(coder, length);
    at += length;
  }
  coder.finish();
  return out;
}

void decode_column(View packed, MutableView column) {
  ByteReader in(packed);
  u8 byte = in.byte();
  FreshModel model(byte);
  RangeDecoder coder(in.rest());
  for (ByteWriter out(column); out.room() > 0;) {
    constexpr size_t kWide = 16;
    if (out.written() != 0) byte = model->code_byte(coder, 0);
    const size_t length = model->code_length(coder, 1);
    if (length <= kWide && out.room() >= kWide) {
      std::memset(out.claim(length), byte, kWide);
    } else {
      std::memset(out.claim(length), byte, length);
    }
  }
  coder.finish();
}

}  // namespace

Bytes encode(View block, Sorter sorter) {
  const unsigned shift = sample_shift(block.size());
  std::vector<u32> rows(divide_up(block.size(), size_t{1} << shift));
  Bytes column(block.size());
  ForwardBwt().transform(block, column.data(), {rows, shift}, sorter);
  Bytes out;
  out.reserve(block.size() / 2);
  for (const u32 row : rows) put_varint(out, row);
  return encode_column(column, std::move(out));
}

void decode(View packed, MutableView block) {
  const unsigned shift = sample_shift(block.size());
  ByteReader in(packed);
  std::vector<u32> rows(divide_up(block.size(), size_t{1} << shift));
  for (u32& row : rows) row = in.varint(block.size() - 1);
  decode_column(in.rest(), block);
  invert_sampled(block, rows, shift);
}

}  // namespace kbzip::ac
