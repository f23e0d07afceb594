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
   format, codec, level, engine, window, cluster, chunk, clusters, divergence, split, threads, memory, verify. */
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
void kbzip_free(void* memory);

/* Returns the bytes read, 0 at the end, or -1 on an error. It may be called from a thread of kbzip's. */
typedef ptrdiff_t (*kbzip_read)(void* context, void* buffer, size_t size);
/* Takes all the bytes and returns 0, or returns -1 on an error. */
typedef int (*kbzip_write)(void* context, const void* bytes, size_t size);

kbzip_status kbzip_compress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                   const kbzip_options* options);
kbzip_status kbzip_decompress_stream(kbzip_read read, void* source, kbzip_write write, void* sink,
                                     const kbzip_options* options);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
