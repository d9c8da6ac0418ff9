#pragma once

#include "core/schemes/scheme.hpp"
#include "explain/diagnosis.hpp"

namespace saltgate::explain {

/// Adds what is wrong with the request's time, as far as the evidence goes.
void diagnose_clock(const Inspection& inspection, const Scheme& scheme,
                    const Circumstances& circumstances, Diagnosis& diagnosis);

}  // namespace saltgate::explain
