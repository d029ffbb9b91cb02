include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Lockstep)

install(TARGETS lockstep lockstep_library EXPORT Lockstep INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/core/include/ TYPE INCLUDE)
install(EXPORT Lockstep NAMESPACE Lockstep:: FILE LockstepConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(LockstepConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/LockstepConfigVersion.cmake DESTINATION ${package_folder})

# Its paths are relative to itself, since `cmake --install --prefix` may choose another place.
file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(lockstep.pc.in lockstep.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lockstep.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# A prefix of its own, so that it never shadows a real ROSS. It is under lib on every system.
install(DIRECTORY ${PROJECT_BINARY_DIR}/ross DESTINATION lib/lockstep PATTERN "liblockstep-ross*" EXCLUDE)
install(TARGETS lockstep_ross_library LIBRARY DESTINATION lib/lockstep/ross/lib NAMELINK_SKIP)

install(CODE "
    execute_process(COMMAND bash \"${CMAKE_CURRENT_SOURCE_DIR}/manual.sh\" \"$<TARGET_FILE:lockstep>\"
                    COMMAND gzip -9n OUTPUT_FILE \"${CMAKE_CURRENT_BINARY_DIR}/lockstep.1.gz\"
                    RESULTS_VARIABLE statuses)
    if(NOT statuses STREQUAL \"0;0\")
        message(FATAL_ERROR \"Cannot make the man page\")
    endif()")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lockstep.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.sh RENAME lockstep DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# The source is not installed, so a link from the manual into it becomes plain text.
set(manual_folder ${CMAKE_INSTALL_DATADIR}/doc/lockstep)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${manual_folder} PATTERN .clang-format EXCLUDE)
install(CODE "get_filename_component(manual \"${manual_folder}\" ABSOLUTE BASE_DIR \"\${CMAKE_INSTALL_PREFIX}\")")
install(CODE [=[
    file(GLOB pages "$ENV{DESTDIR}${manual}/*.md")
    foreach(page ${pages})
        file(READ "${page}" text)
        string(REGEX REPLACE "\\[([^][]*)\\]\\(\\.\\./[^)]*\\)" "\\1" text "${text}")
        file(WRITE "${page}" "${text}")
    endforeach()]=])

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME lockstep)
set(CPACK_PACKAGE_CONTACT "The Lockstep project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Runs one model on threads, user-level threads, work stealing or MPI, records
it with LTTng, and says from the trace where the time went.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "lttng-tools (>= 2.13), ${LOCKSTEP_MPI_PACKAGE}") # programs that it starts
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, graphviz, pkg-config, libmimalloc3 | libmimalloc2.0, libjemalloc2, libtcmalloc-minimal4t64 | libtcmalloc-minimal4")
include(CPack)
