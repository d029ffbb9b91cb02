find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
pkg_check_modules(CGRAPH REQUIRED IMPORTED_TARGET libcgraph)
pkg_check_modules(ELF REQUIRED IMPORTED_TARGET libelf)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS base/*.c base/*.S engine/*.c mapping/*.c pools/*.c protocols/*.c)
lockstep_floor(lockstep_core ${sources})
target_include_directories(lockstep_core PUBLIC include)
target_link_libraries(lockstep_core PUBLIC lockstep_probes Threads::Threads m PRIVATE ${METIS_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(lockstep_core SYSTEM PRIVATE ${METIS_INCLUDE_DIR})
if(LOCKSTEP_PORTABLE_FIBERS)
    target_compile_definitions(lockstep_core PUBLIC LOCKSTEP_PORTABLE_FIBERS)
endif()

# Only the program has these, so the library does not need Graphviz.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS models/*.c)
lockstep_floor(lockstep_models ${sources})
target_link_libraries(lockstep_models PUBLIC lockstep_core PRIVATE PkgConfig::CGRAPH PkgConfig::ELF ${CMAKE_DL_LIBS})

# The linker hands it the table of backends.
file(GLOB sources CONFIGURE_DEPENDS run/*.c)
lockstep_floor(lockstep_run ${sources})
target_link_libraries(lockstep_run PUBLIC lockstep_backends)

add_library(lockstep_library SHARED run/library.map)
add_library(Lockstep::lockstep ALIAS lockstep_library)
lockstep_link_engine(lockstep_library)
target_link_options(lockstep_library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/run/library.map)
target_include_directories(lockstep_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>)
target_compile_options(lockstep_library INTERFACE -ffp-contract=off -fstack-clash-protection)
target_link_libraries(lockstep_library INTERFACE m)
set_target_properties(lockstep_library PROPERTIES LINKER_LANGUAGE C OUTPUT_NAME lockstep EXPORT_NAME lockstep
                      VERSION ${LOCKSTEP_SOVERSION}.${PROJECT_VERSION} SOVERSION ${LOCKSTEP_SOVERSION})

add_subdirectory(ross)
