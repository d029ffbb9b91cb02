/* The page's files as strings. The build names the folders to find them in. */
    .macro embed name, file
    .globl \name
    .hidden \name
\name:
    .incbin "\file"
    .byte 0
    .endm

    .section .rodata
    embed page_html, page.html
    embed page_css, page.css
    embed page_chart_js, chart.min.js
    embed page_common_js, common.js
    embed page_grids_js, grids.js
    embed page_model_js, model.js
    embed page_memory_js, memory.js
    embed page_report_js, report.js
    embed page_pool_study_js, pool_study.js
    embed page_experiment_js, experiment.js
    embed page_results_js, results.js

    .section .note.GNU-stack, "", %progbits
