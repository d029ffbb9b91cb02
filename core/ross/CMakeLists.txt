file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
lockstep_floor(lockstep_ross ${sources})
target_include_directories(lockstep_ross PUBLIC include)
target_link_libraries(lockstep_ross PUBLIC lockstep_run MPI::MPI_C)

# The folder `ross` of the build is a prefix, just as it is once installed. The library goes by a name
# of its own, so that a program never loads it in place of a real ROSS, nor the other way round.
set(prefix ${PROJECT_BINARY_DIR}/ross)
add_library(lockstep_ross_library SHARED package/exports.map)
target_link_libraries(lockstep_ross_library PRIVATE -Wl,--whole-archive lockstep_ross -Wl,--no-whole-archive
                      INTERFACE MPI::MPI_C m)
target_link_options(lockstep_ross_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/package/exports.map)
target_include_directories(lockstep_ross_library INTERFACE include)
set_target_properties(lockstep_ross_library PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME lockstep-ross
                      LIBRARY_OUTPUT_DIRECTORY ${prefix}/lib SOVERSION ${LOCKSTEP_SOVERSION})
add_library(ROSS::ROSS ALIAS lockstep_ross_library)

file(STRINGS include/ross-base.h ross_version REGEX "define ROSS_VERSION")
string(REGEX MATCH "[0-9.]+" ross_version ${ross_version})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${prefix}/lib/cmake/ROSS/ROSSConfigVersion.cmake VERSION ${ross_version}
                                 COMPATIBILITY SameMajorVersion)
configure_file(package/ROSSConfig.cmake ${prefix}/lib/cmake/ROSS/ COPYONLY)
configure_file(package/ross.pc.in ${prefix}/lib/pkgconfig/ross.pc @ONLY)
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} include/*.h)
foreach(header ${headers})
    configure_file(${header} ${prefix}/${header} COPYONLY)
endforeach()
file(CREATE_LINK liblockstep-ross.so.${LOCKSTEP_SOVERSION} ${prefix}/lib/libROSS.so SYMBOLIC)
