pkg_check_modules(BABELTRACE REQUIRED IMPORTED_TARGET babeltrace2)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.11)
pkg_check_modules(LTTNG_CTL REQUIRED IMPORTED_TARGET lttng-ctl>=2.13)

find_path(CHART_JS_FOLDER chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED DOC "The folder of Chart.js 3")

file(GLOB page_files CONFIGURE_DEPENDS report/page/*)
set_source_files_properties(report/page/embedded.S PROPERTIES OBJECT_DEPENDS "${page_files}"
                            INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/report/page;${CHART_JS_FOLDER}")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS predict/*.c read/*.c metrics/*.c report/*.c record/*.c study/*.c sweep/*.c verify/*.c)
lockstep_floor(lockstep_analysis ${sources} report/page/embedded.S)
target_link_libraries(lockstep_analysis PUBLIC lockstep_run lockstep_models PkgConfig::JANSSON
    PRIVATE PkgConfig::BABELTRACE PkgConfig::LTTNG_CTL ${CMAKE_DL_LIBS})
target_compile_definitions(lockstep_analysis PRIVATE
    LOCKSTEP_READS_CTF_2=$<VERSION_GREATER_EQUAL:${BABELTRACE_VERSION},2.1>
    LOCKSTEP_LTTNG_WRITES_CTF_2=$<VERSION_GREATER_EQUAL:${LTTNG_CTL_VERSION},2.15>)

# The program holds the engine, and goes by the library's name. A plugin that links the library then
# calls the program's copy, and the process has only one provider of tracepoints.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER sources EXCLUDE REGEX /main.c$)
add_library(lockstep_commands OBJECT ${sources})
target_link_libraries(lockstep_commands PUBLIC lockstep_analysis)
lockstep_warnings(lockstep_commands)
add_executable(lockstep cli/main.c)
lockstep_warnings(lockstep)
add_executable(Lockstep::program ALIAS lockstep)
lockstep_link_engine(lockstep)
target_link_libraries(lockstep PRIVATE lockstep_commands)
target_link_options(lockstep PRIVATE LINKER:--export-dynamic LINKER:-soname,liblockstep.so.${LOCKSTEP_SOVERSION})
set_target_properties(lockstep PROPERTIES EXPORT_NAME program)
add_subdirectory(study)
