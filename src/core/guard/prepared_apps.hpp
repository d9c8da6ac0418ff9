#pragma once

#include <memory>
#include <mutex>

#include "core/routing/directory.hpp"
#include "text/string_map.hpp"

namespace saltgate {

/// Keeps a directory for each app that a Guard has met, since building one costs more than a check.
/// Safe to share between threads.
class PreparedApps {
 public:
  explicit PreparedApps(Policy policy);

  /// A directory of this app alone, as it is now; an empty one for null. Throws
  /// std::invalid_argument for an app that a Guard cannot use.
  std::shared_ptr<const Directory> directory_of(const App* app);

 private:
  struct Entry {
    App source;
    Directory directory;
  };

  Policy policy_;
  std::shared_ptr<const Directory> nobody_;
  std::mutex mutex_;
  StringMap<std::shared_ptr<const Entry>> entries_;
};

}  // namespace saltgate
