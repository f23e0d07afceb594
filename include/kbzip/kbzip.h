/* kbzip for C and for other languages. Nothing here throws, and calls may run on several threads at once. */
#ifndef KBZIP_KBZIP_H
#define KBZIP_KBZIP_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef enum kbzip_status {
  KBZIP_OK = 0,
  KBZIP_INVALID_OPTION = 1,
  KBZIP_IO = 2,
  KBZIP_RESOURCES = 3,
  KBZIP_UNKNOWN_FORMAT = 4,
  KBZIP_DAMAGED = 5,
  KBZIP_NEWER_FORMAT = 6,
  KBZIP_CANCELLED = 7,
  KBZIP_INTERNAL = 8
} kbzip_status;

const char* kbzip_version(void);

/* The message of this thread's latest failure. It is good until the next one. */
const char* kbzip_last_error(void);

/* Wherever options are taken, NULL means the defaults. */
typedef struct kbzip_options kbzip_options;

/* NULL if memory has run out. */
kbzip_options* kbzip_options_new(void);
void kbzip_options_free(kbzip_options* options);

/* Names and values are those of the command line, as in ("codec", "ac") or ("window", "16M"):
   format, codec, level, engine, window, cluster, chunk, clusters, divergence, split, threads, memory, cache,
   parity, flush-timeout, and with "yes" or "no": verify, thorough, extreme, rsyncable, multi-stream. */
kbzip_status kbzip_options_set(kbzip_options* options, const char* name, const char* value);

/* Return 0 to go on, and anything else to cancel. */
typedef int (*kbzip_progress)(void* context, uint64_t bytes_in, uint64_t bytes_out);
void kbzip_options_set_progress(kbzip_options* options, kbzip_progress progress, void* context);

/* On success, release `*out` with kbzip_free. On failure it is NULL. */
kbzip_status kbzip_compress(const void* data, size_t size, void** out, size_t* out_size, const kbzip_options* options);
kbzip_status kbzip_decompress(const void* data, size_t size, void** out, size_t* out_size,
                              const kbzip_options* options);
kbzip_status kbzip_decompress_range(const void* data, size_t size, uint64_t offset, uint64_t length, void** out,
                                    size_t* out_size, const kbzip_options* options);
/* Gives the archive as it was written, from its parity. */
kbzip_status kbzip_repair(const void* data, size_t size, void** out, size_t* out_size, const kbzip_options* options);
void kbzip_free(void* memory);

/* Returns the bytes read, 0 at the end, or -1 on an error. It may be called from a thread of kbzip's. */
typedef ptrdiff_t (*kbzip_read)(void* context, void* buffer, size_t size);
/* Takes all the bytes and returns 0, or returns -1 on an error. */
typedef int (*kbzip_write)(void* context, const void* bytes, size_t size);

kbzip_status kbzip_compress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                   const kbzip_options* options);
kbzip_status kbzip_decompress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                     const kbzip_options* options);

/* Bytes as they come: see kbzip/stream.hpp. Output goes to `write` within these calls. One thread at a time may use
   an object. Where a function makes one, `*made` is NULL on failure. Freeing NULL does nothing. */
typedef struct kbzip_compressor kbzip_compressor;
kbzip_status kbzip_compressor_new(kbzip_write write, void* sink, const kbzip_options* options, kbzip_compressor** made);
kbzip_status kbzip_compressor_write(kbzip_compressor* compressor, const void* data, size_t size);
kbzip_status kbzip_compressor_flush(kbzip_compressor* compressor);
kbzip_status kbzip_compressor_finish(kbzip_compressor* compressor);
void kbzip_compressor_free(kbzip_compressor* compressor);

typedef struct kbzip_decompressor kbzip_decompressor;
kbzip_status kbzip_decompressor_new(kbzip_write write, void* sink, const kbzip_options* options,
                                    kbzip_decompressor** made);
kbzip_status kbzip_decompressor_write(kbzip_decompressor* decompressor, const void* data, size_t size);
kbzip_status kbzip_decompressor_flush(kbzip_decompressor* decompressor);
kbzip_status kbzip_decompressor_finish(kbzip_decompressor* decompressor);
void kbzip_decompressor_free(kbzip_decompressor* decompressor);

/* Reads at any offset, from any number of threads: see kbzip/reader.hpp. */
typedef struct kbzip_reader kbzip_reader;
kbzip_status kbzip_reader_open(const char* path, const kbzip_options* options, kbzip_reader** made);
/* The caller keeps `data` alive. */
kbzip_status kbzip_reader_open_memory(const void* data, size_t size, const kbzip_options* options, kbzip_reader** made);
uint64_t kbzip_reader_size(const kbzip_reader* reader);
/* `*filled` is less than `size` only at the end of the original. */
kbzip_status kbzip_reader_read(const kbzip_reader* reader, uint64_t offset, void* buffer, size_t size, size_t* filled);
void kbzip_reader_free(kbzip_reader* reader);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
