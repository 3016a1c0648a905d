file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(crosshatch_program ${sources})
crosshatch_compile_by_folder(crosshatch_program)
target_link_libraries(crosshatch_program PRIVATE crosshatch_io CLI11::CLI11 Threads::Threads)
set_target_properties(crosshatch_program PROPERTIES OUTPUT_NAME crosshatch RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Ninja takes the name crosshatch for the program's file, so the library cannot be asked for by its own.
add_custom_target(crosshatch_installed)
add_dependencies(crosshatch_installed crosshatch crosshatch_program)
