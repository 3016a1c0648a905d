file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(crosshatch_engine STATIC ${sources})
crosshatch_compile_by_folder(crosshatch_engine)
target_include_directories(crosshatch_engine SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(
  crosshatch_engine
  PUBLIC crosshatch_kernels fmt::fmt
  PRIVATE Boost::headers Eigen3::Eigen TBB::tbb Threads::Threads ${UTF8PROC_LIBRARY})

if(CROSSHATCH_SANITIZE STREQUAL thread)
  # This file holds all of oneTBB's code, whose own synchronisation would be reported. It declares it instead.
  set_source_files_properties(base/parallel.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread
                                                           COMPILE_DEFINITIONS CROSSHATCH_THREAD_SANITIZER)
endif()
