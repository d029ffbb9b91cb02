cmake_minimum_required(VERSION 3.18)
project(Lockstep VERSION 0.1.0 LANGUAGES C ASM
        DESCRIPTION "A parallel discrete-event simulation testbed that explains its own performance")

string(COMPARE EQUAL ${PROJECT_SOURCE_DIR} ${CMAKE_SOURCE_DIR} LOCKSTEP_IS_TOP_LEVEL)
option(LOCKSTEP_PROBES "Compile the LTTng-UST tracepoints in" ON)
option(LOCKSTEP_TESTS "Build the tests and examples" ${LOCKSTEP_IS_TOP_LEVEL})
option(LOCKSTEP_INSTALL "Make the rules for installing and packaging" ${LOCKSTEP_IS_TOP_LEVEL})
option(LOCKSTEP_STRICT "Treat warnings in the source as errors" OFF)
option(LOCKSTEP_PORTABLE_FIBERS "Switch user-level threads with ucontext, even on x86-64" OFF)
set(LOCKSTEP_SANITIZE "" CACHE STRING "Sanitizers to build with: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    if(LOCKSTEP_IS_TOP_LEVEL)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
    else()
        add_compile_options(-O3 -DNDEBUG) # the kind of build is the parent project's to choose
    endif()
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(LOCKSTEP_SOVERSION 1)

# A fused multiply-add rounds differently, and would make the digest depend on the compiler.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition -g)
# Packing an event's fields into vectors takes more instructions than storing them.
add_compile_options(-fno-tree-slp-vectorize)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    add_compile_options(-mprfchw) # prefetch for writing; a no-op on processors that lack it
endif()
add_link_options(LINKER:--as-needed)
if(LOCKSTEP_SANITIZE)
    add_compile_options(-fsanitize=${LOCKSTEP_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer -O1 -UNDEBUG)
    add_link_options(-fsanitize=${LOCKSTEP_SANITIZE})
elseif(CMAKE_BUILD_TYPE STREQUAL Release)
    include(CheckIPOSupported)
    check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION LANGUAGES C)
    if(CMAKE_INTERPROCEDURAL_OPTIMIZATION AND LOCKSTEP_TESTS AND CMAKE_C_COMPILER_ID STREQUAL GNU)
        set(LOCKSTEP_FAT_OBJECTS ON) # they hold plain code too, for the tests to link
        list(TRANSFORM CMAKE_C_COMPILE_OPTIONS_IPO REPLACE -fno-fat-lto-objects -ffat-lto-objects)
    endif()
endif()

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
include(backends/bsp/mpi.cmake)

# One library for each floor. A floor links only to those below it.
function(lockstep_floor name)
    add_library(${name} STATIC ${ARGN})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_compile_definitions(${name} PUBLIC _GNU_SOURCE LOCKSTEP_VERSION="${PROJECT_VERSION}"
                                              LOCKSTEP_PROBES=$<BOOL:${LOCKSTEP_PROBES}>)
    lockstep_warnings(${name})
endfunction()

function(lockstep_warnings name)
    target_compile_options(${name} PRIVATE -Wall -Wextra -Wconversion
                                           $<$<BOOL:${LOCKSTEP_STRICT}>:-Werror>)
endfunction()

# Takes in the whole engine, so that every function of the API is exported.
function(lockstep_link_engine name)
    target_link_libraries(${name} PRIVATE -Wl,--whole-archive lockstep_run lockstep_backends lockstep_core
                                          -Wl,--no-whole-archive)
endfunction()

add_subdirectory(probes)
add_subdirectory(core)
add_subdirectory(backends)
add_subdirectory(analysis)
if(LOCKSTEP_INSTALL)
    add_subdirectory(analysis/cli/install)
endif()
if(LOCKSTEP_TESTS)
    enable_testing()
    add_subdirectory(docs/examples)
    add_subdirectory(docs/examples/ross)
    add_subdirectory(tests)
endif()
