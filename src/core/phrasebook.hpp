#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace saltgate {

/// Translates whole messages by their English wording. messages/refusals.zh.txt gives the format.
class Phrasebook {
 public:
  /// A message with every choice of phrase made, so that only blanks are left.
  struct Entry {
    /// The wording before, between and after the blanks.
    std::vector<std::string> english{""};
    /// With {1}, {2}, ... for the blanks.
    std::string translation;
  };

  /// Throws std::invalid_argument for an entry that is out of form.
  explicit Phrasebook(std::initializer_list<std::string_view> files);

  [[nodiscard]] std::string translate(std::string_view message) const;
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  /// Those with the most wording first.
  std::vector<Entry> entries_;
};

const Phrasebook& chinese_phrasebook();

}  // namespace saltgate
