# Strandline is Python, so there is nothing to build and no need for ParaView's headers.
#   cmake -S . -B build && cmake --install build --prefix PREFIX && ctest --test-dir build
cmake_minimum_required(VERSION 3.20)
project(Strandline LANGUAGES NONE)

set(STRANDLINE_PACKAGE_PARENT "share/strandline" CACHE STRING "The folder, under the prefix, that gets the package")
set(package "${STRANDLINE_PACKAGE_PARENT}/strandline")
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_program(PVPYTHON pvpython DOC "The ParaView that ctest uses; without one, the launcher finds or fetches one")

# The real folders, not the links to them in src/strandline.
install(DIRECTORY core filters plugins sample_states xml DESTINATION "${package}" PATTERN "__pycache__" EXCLUDE)
install(FILES src/strandline/__init__.py src/strandline/cache_folder.py src/strandline/py.typed DESTINATION "${package}")

file(READ strandline launcher)
string(REPLACE "parent / \"src\"" "parents[1] / \"${STRANDLINE_PACKAGE_PARENT}\"" launcher "${launcher}")
file(WRITE "${PROJECT_BINARY_DIR}/strandline" "${launcher}")
install(PROGRAMS "${PROJECT_BINARY_DIR}/strandline" DESTINATION bin)

enable_testing()
if(PVPYTHON)
  set(choice --paraview "${PVPYTHON}")
endif()
set(launch "${Python3_EXECUTABLE}" "${PROJECT_SOURCE_DIR}/strandline" ${choice})
add_test(NAME filter COMMAND ${launch} python "${PROJECT_SOURCE_DIR}/tests/scripts/one_filter.py")
add_test(NAME demo COMMAND ${launch} demo --out "${PROJECT_BINARY_DIR}/demo")
# ParaView exits with 0 after a pipeline error, so its output is watched.
set_tests_properties(filter demo PROPERTIES FAIL_REGULAR_EXPRESSION "ERR\\|;Traceback" TIMEOUT 1800)
