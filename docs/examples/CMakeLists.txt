# Builds the examples against an installed Lockstep: cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(LockstepExamples C CXX)
if(NOT TARGET Lockstep::lockstep)
    find_package(Lockstep REQUIRED)
endif()

foreach(name desk breaks offices calls processes torus epidemic emergency caches banks)
    add_library(${name} MODULE ${name}.c)
    set_target_properties(${name} PROPERTIES PREFIX "")
    target_link_libraries(${name} PRIVATE Lockstep::lockstep)
endforeach()

add_executable(ring ring.cpp)
target_compile_features(ring PRIVATE cxx_std_11)
target_link_libraries(ring PRIVATE Lockstep::lockstep)
