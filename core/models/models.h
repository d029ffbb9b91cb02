#pragma once

#include <lockstep/model.h>

extern const ls_model factory_model, phold_model, queues_model;
