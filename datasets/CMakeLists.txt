find_package(benchmark REQUIRED)
find_package(TBB REQUIRED)

function(add_study_program name)
  list(TRANSFORM ARGN PREPEND programs/)
  add_executable(${name} programs/${name}.cpp ${ARGN})
  target_link_libraries(${name} PRIVATE kbzip_core)
endfunction()

add_study_program(kernel_benchmarks)
target_link_libraries(kernel_benchmarks PRIVATE benchmark::benchmark)

add_study_program(paper_sizes paper_coder.cpp)
add_study_program(schedule trace.cpp)
add_study_program(sorting_times)

add_study_program(queue_times queue_baselines.cpp)
target_link_libraries(queue_times PRIVATE TBB::tbb -fopenmp)
set_source_files_properties(programs/queue_baselines.cpp PROPERTIES COMPILE_OPTIONS -fopenmp)
