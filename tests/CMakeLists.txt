find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
# Debian's Python packages belong to the system's interpreter, which need not be the first on the path.
find_program(CROSSHATCH_PYTHON python3 HINTS /usr/bin REQUIRED)
include(GoogleTest)
set(seconds_allowed 1800)
if(CROSSHATCH_SANITIZE)
  set(seconds_allowed 7200)
endif()

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp kernels/*.cpp engine/*.cpp io/*.cpp)
add_executable(crosshatch_tests ${sources})
crosshatch_compile_by_folder(crosshatch_tests)
target_link_libraries(crosshatch_tests PRIVATE crosshatch_io GTest::gmock_main rapidcheck Boost::headers Eigen3::Eigen)
target_compile_definitions(crosshatch_tests PRIVATE CROSSHATCH_DATA_DIR="${CROSSHATCH_DATA_DIR}")
target_compile_options(crosshatch_tests PRIVATE -O1)
gtest_discover_tests(crosshatch_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${seconds_allowed})

# The installed interface is tested through the shared library alone.
add_executable(crosshatch_api_tests api/run_test.cpp)
target_link_libraries(crosshatch_api_tests PRIVATE Crosshatch::crosshatch GTest::gmock_main)
target_compile_options(crosshatch_api_tests PRIVATE -O1 $<TARGET_PROPERTY:crosshatch_options,INTERFACE_COMPILE_OPTIONS>)
gtest_discover_tests(crosshatch_api_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${seconds_allowed})

# The program is tested from outside, as its users see it.
file(GLOB scripts CONFIGURE_DEPENDS tools/test_*.py)
if(CROSSHATCH_SANITIZE)
  list(FILTER scripts EXCLUDE REGEX test_package)
endif()
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME program.${name} COMMAND ${CROSSHATCH_PYTHON} -B -m unittest --verbose ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/tools)
  set(environment CROSSHATCH_BUILD_DIR=${PROJECT_BINARY_DIR} CROSSHATCH_DATA_DIR=${CROSSHATCH_DATA_DIR}
                  CROSSHATCH_SANITIZE=${CROSSHATCH_SANITIZE})
  set_tests_properties(program.${name} PROPERTIES ENVIRONMENT "${environment}" COST 100 TIMEOUT ${seconds_allowed}
                                                  SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()

# The packages are installed as users install them, but against this build's library.
if(NOT CROSSHATCH_SANITIZE)
  foreach(python oldest newest)
    add_test(NAME python.${python} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/python/run.sh ${PROJECT_BINARY_DIR} ${python})
  endforeach()
  add_test(NAME r.check COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/r/run.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(python.oldest python.newest r.check PROPERTIES COST 200 TIMEOUT ${seconds_allowed}
                                                                      SKIP_RETURN_CODE 77)
endif()

# Never built here: it is listed so that clang-tidy knows how to compile these files.
add_library(crosshatch_lint_only OBJECT EXCLUDE_FROM_ALL package/consumer/example.cpp released/0.1/program.cpp
                                                         fuzz/table.cpp fuzz/formula.cpp)
target_link_libraries(crosshatch_lint_only PRIVATE crosshatch_io)
