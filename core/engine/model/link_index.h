/* Putting the links that a model has declared in the order that network.h promises. */
#pragma once

#include "core/engine/model/network.h"

/* Of a link that was declared twice, the lesser lookahead counts. */
status link_index_build(network *network, failure *failure);
