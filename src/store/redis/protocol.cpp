#include "store/redis/protocol.hpp"

namespace saltgate::store::redis {
namespace {

struct KnownError {
  std::string_view words;
  Fault fault;
};

constexpr Fault kForbidden{"the Redis user may not use a command or key; widen its ACL", true};

constexpr auto kKnownErrors = std::to_array<KnownError>({
    {"OOM ", {"Redis is out of memory; raise its maxmemory"}},
    {"READONLY ", kReadOnly},
    {"MASTERDOWN ", {"Redis is a replica that has lost its primary"}},
    {"LOADING ", {"Redis is still loading its data"}},
    {"BUSY ", {"Redis is busy with a long script"}},
    {"MISCONF ", {"Redis refuses writes because it cannot save to disk"}},
    {"NOREPLICAS ", {"Redis refuses writes because it has too few replicas"}},
    {"max number of clients", {"Redis has too many clients; raise its maxclients"}},
    {"DENIED ", {"Redis is in protected mode; give it a password", true}},
    {"NOAUTH ", {"Redis wants a password; put it in the `redis` URL", true}},
    {"unauthenticated ", {"Redis wants a password; put it in the `redis` URL", true}},
    {"WRONGPASS ", kWrongPassword},
    {"NOPERM ", kForbidden},
    {"user executing the script", kForbidden},
    {"ACL failure", kForbidden},
    {"cluster mode", kCluster},
    {"MOVED ", kCluster},
    {"CROSSSLOT ", kCluster},
    {"CLUSTERDOWN ", kCluster},
});

}  // namespace

const Fault& fault_of(std::string_view error, const Fault& otherwise) {
  for (const KnownError& known : kKnownErrors) {
    // Before Redis 7, an error within a script has other text in front.
    if (error.find(known.words) != std::string_view::npos) {
      return known.fault;
    }
  }
  return otherwise;  // NOLINT(bugprone-return-const-ref-from-parameter): faults are constants.
}

Failure::Failure(const Fault& fault, std::string_view detail)
    : std::runtime_error(detail.empty() ? std::string(fault.cause)
                                        : concat(fault.cause, " (", detail, ")")),
      fault_(&fault) {}

}  // namespace saltgate::store::redis
