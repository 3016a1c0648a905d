file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(crosshatch_kernels STATIC ${sources})
target_include_directories(crosshatch_kernels SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
target_link_libraries(crosshatch_kernels PUBLIC crosshatch_options PRIVATE hwy::hwy)
# Only the targets that --instruction-set can name are built, whichever others Highway has. Its variants of AVX-512
# add nothing that the kernels use, and SVE's vectors have no size, so they cannot be kept in arrays.
target_compile_definitions(crosshatch_kernels
                           PRIVATE "HWY_DISABLED_TARGETS=(~(HWY_AVX3|HWY_AVX2|HWY_NEON|HWY_EMU128|HWY_SCALAR))")
if(CROSSHATCH_SANITIZE MATCHES undefined)
  # Those checks keep its thousands of inlined vectors in memory, and Clang then needs many minutes for it.
  set_source_files_properties(densities.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=undefined)
endif()
