// The classes of the C++ API, for C.
#include "api/c_support.hpp"

using kbzip::guarded;
using kbzip::or_defaults;
using kbzip::u8;

struct kbzip_compressor {
  kbzip_compressor(kbzip_write write, void* context, const kbzip_options* options)
      : sink(write, context), stream(sink, or_defaults(options)) {}

  kbzip::CallbackSink sink;
  kbzip::Compressor stream;
};

struct kbzip_decompressor {
  kbzip_decompressor(kbzip_write write, void* context, const kbzip_options* options)
      : sink(write, context), stream(sink, or_defaults(options)) {}

  kbzip::CallbackSink sink;
  kbzip::Decompressor stream;
};

struct kbzip_reader {
  kbzip_reader(const char* path, const kbzip_options* options) : reader(path, or_defaults(options)) {}
  kbzip_reader(kbzip::View bytes, const kbzip_options* options) : memory(bytes), reader(memory, or_defaults(options)) {}

  kbzip::MemorySource memory{{}};
  kbzip::Reader reader;
};

namespace {

template <class Object, class... Arguments>
kbzip_status make(Object** made, Arguments... arguments) {
  *made = nullptr;
  return guarded([&] { *made = new Object(arguments...); });
}

kbzip::View view_of(const void* data, size_t size) { return {static_cast<const u8*>(data), size}; }

}  // namespace

kbzip_status kbzip_compressor_new(kbzip_write write, void* sink, const kbzip_options* options,
                                  kbzip_compressor** made) {
  return make(made, write, sink, options);
}

kbzip_status kbzip_compressor_write(kbzip_compressor* compressor, const void* data, size_t size) {
  return guarded([&] { compressor->stream.write(view_of(data, size)); });
}

kbzip_status kbzip_compressor_flush(kbzip_compressor* compressor) {
  return guarded([&] { compressor->stream.flush(); });
}

kbzip_status kbzip_compressor_finish(kbzip_compressor* compressor) {
  return guarded([&] { compressor->stream.finish(); });
}

void kbzip_compressor_free(kbzip_compressor* compressor) { delete compressor; }

kbzip_status kbzip_decompressor_new(kbzip_write write, void* sink, const kbzip_options* options,
                                    kbzip_decompressor** made) {
  return make(made, write, sink, options);
}

kbzip_status kbzip_decompressor_write(kbzip_decompressor* decompressor, const void* data, size_t size) {
  return guarded([&] { decompressor->stream.write(view_of(data, size)); });
}

kbzip_status kbzip_decompressor_flush(kbzip_decompressor* decompressor) {
  return guarded([&] { decompressor->stream.flush(); });
}

kbzip_status kbzip_decompressor_finish(kbzip_decompressor* decompressor) {
  return guarded([&] { decompressor->stream.finish(); });
}

void kbzip_decompressor_free(kbzip_decompressor* decompressor) { delete decompressor; }

kbzip_status kbzip_reader_open(const char* path, const kbzip_options* options, kbzip_reader** made) {
  return make(made, path, options);
}

kbzip_status kbzip_reader_open_memory(const void* data, size_t size, const kbzip_options* options,
                                      kbzip_reader** made) {
  return make(made, view_of(data, size), options);
}

uint64_t kbzip_reader_size(const kbzip_reader* reader) { return reader->reader.size(); }

kbzip_status kbzip_reader_read(const kbzip_reader* reader, uint64_t offset, void* buffer, size_t size, size_t* filled) {
  *filled = 0;
  return guarded([&] { *filled = reader->reader.read(offset, {static_cast<u8*>(buffer), size}); });
}

void kbzip_reader_free(kbzip_reader* reader) { delete reader; }
