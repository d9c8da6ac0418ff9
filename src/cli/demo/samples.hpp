#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "saltgate/policy.hpp"

// The demo's apps and routes, and an hour of their calls.
namespace saltgate::cli::demo {

/// The app whose credentials the demo hands out.
inline constexpr std::string_view kPartner = "partner";

/// What the database cannot say: the page's routes, and a method.
std::vector<Route> file_routes();

/// Creates the apps and routes. Every app but the partner gets `others_secret`, behind its code.
void fill_database(const Secret& url, const Secret& partner_secret, const Secret& others_secret);

/// How far back the sample calls go.
inline constexpr Millis kSampleSpan = 59 * kMinute;

/// Makes real calls to the gateway at `url`, some with a mistake in them. Before each minute's
/// calls, `set_lag` must put `clock`, which is the gateway's, that far behind; the last lag is 0.
void make_sample_calls(const std::string& url, const Secret& others_secret, const Clock& clock,
                       const std::function<void(Millis)>& set_lag);

}  // namespace saltgate::cli::demo
