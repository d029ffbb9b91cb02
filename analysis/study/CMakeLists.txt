# The workloads of `study pools` that are no built-in models. The program looks for them beside itself,
# and then where they are installed.
include(GNUInstallDirs)
set(folder ${PROJECT_BINARY_DIR}/workloads)
set(installed ${CMAKE_INSTALL_LIBDIR}/lockstep)

add_library(lockstep_torus MODULE ${PROJECT_SOURCE_DIR}/docs/examples/torus.c)
target_include_directories(lockstep_torus PRIVATE ${PROJECT_SOURCE_DIR}/core/include)
target_link_libraries(lockstep_torus PRIVATE m)
set_target_properties(lockstep_torus PROPERTIES PREFIX "" OUTPUT_NAME torus LIBRARY_OUTPUT_DIRECTORY ${folder})
add_dependencies(lockstep lockstep_torus)

file(MAKE_DIRECTORY ${folder}/small_fab)
file(GLOB tables CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/small_fab/*)
foreach(table ${tables})
    configure_file(${table} ${folder}/small_fab/ COPYONLY)
endforeach()

file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/lockstep)
set_source_files_properties(workloads.c TARGET_DIRECTORY lockstep_analysis
                            PROPERTIES COMPILE_DEFINITIONS INSTALLED_FOLDER="${from_program}")
if(LOCKSTEP_INSTALL)
    install(TARGETS lockstep_torus DESTINATION ${installed}/workloads)
    install(FILES ${tables} DESTINATION ${installed}/workloads/small_fab)
endif()
