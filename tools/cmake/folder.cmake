# kbzip_archive holds the folder tools, for our own programs and tests. kbzip::folder exports their public part.
find_package(ZLIB REQUIRED)
find_path(ZSTD_INCLUDE_DIR zstd.h)
find_library(ZSTD_LIBRARY zstd)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/archive/*.cpp)
add_library(kbzip_archive_objects OBJECT ${sources})
precompile_headers(kbzip_archive_objects)
join_folders(kbzip_archive_objects)
# The coders do the hot work.
target_compile_options(kbzip_archive_objects PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O2>)
set(folder_dependencies ZLIB::ZLIB)
# Without libzstd, a .zst is refused with a message that says so.
if(ZSTD_INCLUDE_DIR AND ZSTD_LIBRARY)
  list(APPEND folder_dependencies ${ZSTD_LIBRARY})
  target_compile_definitions(kbzip_archive_objects PRIVATE KBZIP_HAS_ZSTD)
  target_include_directories(kbzip_archive_objects SYSTEM PRIVATE ${ZSTD_INCLUDE_DIR})
endif()
target_link_libraries(kbzip_archive_objects PRIVATE kbzip_headers LibLZMA::LibLZMA ${folder_dependencies})

add_library(kbzip_archive STATIC $<TARGET_OBJECTS:kbzip_archive_objects>)
target_link_libraries(kbzip_archive PUBLIC kbzip_core ${folder_dependencies})

# It needs the core's inner parts, which libkbzip does not export, so it has a copy of those.
add_library(kbzip_folder SHARED $<TARGET_OBJECTS:kbzip_archive_objects>)
add_library(kbzip::folder ALIAS kbzip_folder)
target_link_libraries(kbzip_folder PRIVATE kbzip_core ${folder_dependencies} PUBLIC kbzip_library)
target_link_options(kbzip_folder PRIVATE ${hide_static_libraries})
set_target_properties(kbzip_folder PROPERTIES
  OUTPUT_NAME kbzip-folder EXPORT_NAME folder VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
