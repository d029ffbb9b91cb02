file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
lockstep_floor(lockstep_backends ${sources})
target_link_libraries(lockstep_backends PUBLIC lockstep_core PRIVATE MPI::MPI_C)
# A system's own launcher goes by name, and one from anywhere else by its path.
string(REGEX REPLACE "^(/usr)?/bin/" "" launcher ${LOCKSTEP_LAUNCHER})
set_source_files_properties(bsp/launcher.c PROPERTIES COMPILE_DEFINITIONS LOCKSTEP_LAUNCHER="${launcher}")

add_library(lockstep_library SHARED library.map)
add_library(Lockstep::lockstep ALIAS lockstep_library)
lockstep_link_engine(lockstep_library)
target_link_options(lockstep_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/library.map)
target_include_directories(lockstep_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>)
target_compile_options(lockstep_library INTERFACE -ffp-contract=off -fstack-clash-protection)
target_link_libraries(lockstep_library INTERFACE m)
set_target_properties(lockstep_library PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME lockstep EXPORT_NAME lockstep
                      VERSION ${LOCKSTEP_SOVERSION}.${PROJECT_VERSION} SOVERSION ${LOCKSTEP_SOVERSION})
