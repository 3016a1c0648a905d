find_package(hwy 1.0 REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(crosshatch_kernels STATIC ${sources})
target_include_directories(crosshatch_kernels SYSTEM PUBLIC ${RANDOM123_INCLUDE_DIR})
target_link_libraries(crosshatch_kernels PUBLIC crosshatch_options PRIVATE hwy::hwy)
# The kernels keep vectors in arrays, which SVE's have no size for. Processors without AVX2 take the scalar path.
target_compile_definitions(
  crosshatch_kernels PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
