option(CROSSHATCH_STATIC_HDF5 "Link HDF5 statically if possible" ON)

# Debian's shared HDF5 loads some thirty network libraries, which takes a tenth of a small fit's whole time. Its
# static one is not position-independent, so it can serve only programs.
set(shared_hdf5 ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES})
set(hdf5_libraries ${shared_hdf5})
list(GET HDF5_C_LIBRARIES 0 hdf5_core)
get_filename_component(hdf5_folder ${hdf5_core} DIRECTORY)
if(CROSSHATCH_STATIC_HDF5 AND EXISTS ${hdf5_folder}/libhdf5.a AND EXISTS ${hdf5_folder}/libhdf5_hl.a)
  list(FILTER hdf5_libraries EXCLUDE REGEX "libhdf5[^/]*$")
  list(PREPEND hdf5_libraries ${hdf5_folder}/libhdf5_hl.a ${hdf5_folder}/libhdf5.a)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB interface_sources CONFIGURE_DEPENDS api/*.cpp)
list(REMOVE_ITEM sources ${interface_sources})
add_library(crosshatch_io STATIC ${sources})
crosshatch_compile_by_folder(crosshatch_io)
target_include_directories(crosshatch_io SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
target_link_libraries(
  crosshatch_io
  PUBLIC crosshatch_engine nlohmann_json::nlohmann_json
  INTERFACE "$<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${hdf5_libraries},${shared_hdf5}>"
  PRIVATE ${XXHASH_LIBRARY} ${ZSTD_LIBRARY} BZip2::BZip2 Iconv::Iconv LibArchive::LibArchive
          LibLZMA::LibLZMA tomlplusplus::tomlplusplus ZLIB::ZLIB)
include(CheckLibraryExists)
check_library_exists(${XXHASH_LIBRARY} XXH3_128bits_update_dispatch "" XXHASH_HAS_DISPATCH)
find_file(XXHASH_DISPATCH_HEADER xxh_x86dispatch.h)
if(XXHASH_HAS_DISPATCH AND XXHASH_DISPATCH_HEADER)
  target_compile_definitions(crosshatch_io PRIVATE CROSSHATCH_XXHASH_DISPATCH)
endif()
if(LINUX)
  target_link_options(crosshatch_io INTERFACE LINKER:--as-needed)
endif()

# The installed library. It is shared and exports only the public headers, so its users need none of the above.
add_library(crosshatch SHARED ${interface_sources})
crosshatch_compile_by_folder(crosshatch)
add_library(Crosshatch::crosshatch ALIAS crosshatch)
target_link_libraries(crosshatch PRIVATE crosshatch_io)
target_include_directories(crosshatch PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                             $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/engine/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(crosshatch PUBLIC cxx_std_20)
# The interface only ever grows, so the library keeps the name that the first release's programs were linked to.
set_target_properties(crosshatch PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0.1)
