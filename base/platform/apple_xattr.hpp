// The calls of macOS's <sys/xattr.h>, as its manual gives them, for a cross compiler that lacks that header.
#pragma once

#include <sys/types.h>

#include <cstdint>

inline constexpr int XATTR_NOFOLLOW = 1;

extern "C" {
ssize_t listxattr(const char* path, char* names, size_t size, int options);
ssize_t flistxattr(int file, char* names, size_t size, int options);
ssize_t getxattr(const char* path, const char* name, void* value, size_t size, std::uint32_t position, int options);
ssize_t fgetxattr(int file, const char* name, void* value, size_t size, std::uint32_t position, int options);
int setxattr(const char* path, const char* name, const void* value, size_t size, std::uint32_t position, int options);
int fsetxattr(int file, const char* name, const void* value, size_t size, std::uint32_t position, int options);
int removexattr(const char* path, const char* name, int options);
int fremovexattr(int file, const char* name, int options);
}
