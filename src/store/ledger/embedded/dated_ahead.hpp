#pragma once

#include <memory>

#include "store/ledger/embedded/embedded_ledger.hpp"

namespace saltgate::store {

/// After a loss or a change of ledger, what was signed before it is refused. That misses a request
/// that was accepted while its date still lay ahead, and waiting out the latest such date would let
/// one fast clock lock everyone out. So `folder` remembers these one by one, whichever ledger is in
/// use.
///
/// The result is `shared`, except that it also refuses what `folder` holds as used.
std::unique_ptr<Ledger> remembering_dated_ahead(std::unique_ptr<Ledger> shared,
                                                std::unique_ptr<FolderLedger> folder);

}  // namespace saltgate::store
