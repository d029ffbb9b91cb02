/* Small fabs, written out from a test. */
#pragma once

#include "tests/support/testing.h"

/* The tables' text. Parts p and q have the routes of those names. Unless it is given, there is one
 * tool in each of the groups A and B, and no other table. */
typedef struct fab_files {
    const char *tool, *p, *q, *order, *wip, *fromto, *setup, *setupgrp, *downcal, *pmcal, *attach;
    const char *other[2];   /* a further table's name, without .txt, and its text */
    const char *assignment; /* a further one */
} fab_files;

/* On `sequential`. The run must be freed either way. */
status try_fab(run *run, fab_files files, double end, failure *failure);
run run_fab(fab_files files, double end);
