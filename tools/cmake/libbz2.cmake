# The library with libbz2's interface. It has a folder of its own, so that only those who ask for it get it.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/api/libbz2/exports/*.cpp)
add_library(kbzip_libbz2 SHARED ${sources})
target_compile_definitions(kbzip_libbz2 PRIVATE KBZIP_VERSION="${PROJECT_VERSION}")
# Not the core's own libraries: the link must fail if anything calls the real libbz2.
add_dependencies(kbzip_libbz2 kbzip_core)
target_link_libraries(kbzip_libbz2 PRIVATE kbzip_headers $<TARGET_FILE:kbzip_core> Threads::Threads ${sorting_library}
  ${atomic_library})
target_link_options(kbzip_libbz2 PRIVATE -Wl,--version-script=${PROJECT_SOURCE_DIR}/api/libbz2/exports/exports.map
  -Wl,-z,defs ${static_runtime}
  # Threads free their workspaces as they end, which may be after the library was closed.
  -Wl,-z,nodelete)
# Debian calls it libbz2.so.1.0, and Fedora libbz2.so.1.
set_target_properties(kbzip_libbz2 PROPERTIES OUTPUT_NAME bz2 SOVERSION 1.0 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libbz2)
add_custom_command(TARGET kbzip_libbz2 POST_BUILD
  COMMAND ${CMAKE_COMMAND} -E create_symlink libbz2.so.1.0 $<TARGET_FILE_DIR:kbzip_libbz2>/libbz2.so.1)
