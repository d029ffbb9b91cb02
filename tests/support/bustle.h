/* Workshops in a ring, whose processes do everything that a process can, at random and with many
 * ties. Each workshop keeps books of its own, and fails if the engine departs from them. */
#pragma once

#include <lockstep/model.h>

extern const ls_model bustle_model;
