#include <kbzip/kbzip.h>
#include <stdio.h>

int main(void) {
  void* archive;
  size_t size;
  if (kbzip_compress("hello", 5, &archive, &size, NULL) != KBZIP_OK) {
    fprintf(stderr, "%s\n", kbzip_last_error());
    return 1;
  }
  printf("%zu bytes\n", size);
  kbzip_free(archive);
  return 0;
}
