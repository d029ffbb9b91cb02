/* Predicting a protocol whose course depends on timing, by running it. The engine and the protocol
 * are the real ones. The model is a stand-in, and the backend and its clock are played. */
#pragma once

#include "analysis/predict/bill.h"
#include "analysis/predict/playback/stand_in.h"

/* `layout` and `mapping` are as lay_out gives them for the settings. */
status play_back(stand_in *stand_in, const settings *settings, const mapping *mapping,
                 const layout *layout, const backend_costs *costs, replay_result *result,
                 failure *failure);
