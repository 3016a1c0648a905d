find_package(benchmark REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(crosshatch_bench ${sources})
crosshatch_compile_by_folder(crosshatch_bench)
target_link_libraries(crosshatch_bench PRIVATE crosshatch_io benchmark::benchmark_main)
target_compile_definitions(crosshatch_bench PRIVATE CROSSHATCH_DATA_DIR="${CROSSHATCH_DATA_DIR}")
set_target_properties(crosshatch_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(crosshatch_serial_share serial/main.cpp ${PROJECT_SOURCE_DIR}/tools/cli/highway_timer.cpp)
target_link_libraries(crosshatch_serial_share PRIVATE crosshatch_io)
set_target_properties(crosshatch_serial_share PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
