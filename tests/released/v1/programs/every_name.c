/* Uses every public C name of release 1.0. */
#include <kbzip/kbzip.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void expect(int holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "broken: %s\n", what);
  abort();
}

static ptrdiff_t read_file(void* file, void* buffer, size_t size) { return (ptrdiff_t)fread(buffer, 1, size, file); }

static int write_file(void* file, const void* bytes, size_t size) {
  return fwrite(bytes, 1, size, file) == size ? 0 : -1;
}

static int cancel(void* context, uint64_t bytes_in, uint64_t bytes_out) {
  *(uint64_t*)context = bytes_in + bytes_out;
  return 1;
}

static void check_streams(void) {
  const kbzip_read read = read_file;
  const kbzip_write write = write_file;
  FILE* plain = tmpfile();
  FILE* packed = tmpfile();
  fputs("hello", plain);
  rewind(plain);
  expect(kbzip_compress_stream(read, plain, write, packed, NULL) == KBZIP_OK, "kbzip_compress_stream");
  rewind(packed);
  expect(kbzip_decompress_stream(read, packed, write, plain, NULL) == KBZIP_OK, "kbzip_decompress_stream");
  expect(ftell(plain) == 10, "the restored size");
  fclose(plain);
  fclose(packed);
}

int main(void) {
  const kbzip_status all[] = {KBZIP_OK,           KBZIP_INVALID_OPTION, KBZIP_IO,
                              KBZIP_RESOURCES,    KBZIP_UNKNOWN_FORMAT, KBZIP_DAMAGED,
                              KBZIP_NEWER_FORMAT, KBZIP_CANCELLED,      KBZIP_INTERNAL};
  for (int i = 0; i < 9; ++i) expect((int)all[i] == i, "a status's value");
  expect(strlen(kbzip_version()) != 0, "kbzip_version");

  kbzip_options* options = kbzip_options_new();
  expect(kbzip_options_set(options, "codec", "ac") == KBZIP_OK, "kbzip_options_set");
  expect(kbzip_options_set(options, "codec", "?") == KBZIP_INVALID_OPTION && *kbzip_last_error(), "kbzip_last_error");

  void* archive;
  void* out;
  size_t packed;
  size_t size;
  expect(kbzip_compress("hello", 5, &archive, &packed, options) == KBZIP_OK, "kbzip_compress");
  expect(kbzip_decompress(archive, packed, &out, &size, NULL) == KBZIP_OK && size == 5, "kbzip_decompress");
  kbzip_free(out);
  expect(kbzip_decompress_range(archive, packed, 1, 3, &out, &size, NULL) == KBZIP_OK, "kbzip_decompress_range");
  expect(size == 3 && memcmp(out, "ell", 3) == 0, "the range's bytes");
  kbzip_free(out);
  kbzip_free(archive);

  uint64_t seen = 0;
  const kbzip_progress progress = cancel;
  kbzip_options_set_progress(options, progress, &seen);
  expect(kbzip_compress("hello", 5, &out, &size, options) == KBZIP_CANCELLED && seen != 0, "cancelling");
  kbzip_options_free(options);
  check_streams();
  return 0;
}
