#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/schemes/recipe.hpp"
#include "core/schemes/scheme.hpp"
#include "explain/spelling.hpp"

namespace saltgate::explain {

/// Follows recipes for one request, whose credentials have been read.
class RecipeWriter {
 public:
  explicit RecipeWriter(const Inspection& inspection);

  std::string string_to_sign(const Recipe& recipe);
  /// About how many bytes `string_to_sign` goes through.
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Field : Parameter {
    bool in_query = false;
    bool unread = false;
    bool is_signature = false;
  };

  [[nodiscard]] static bool is_signed(const Field& field, const Recipe& recipe);
  [[nodiscard]] std::vector<const Field*> choose(const Recipe& recipe) const;
  std::string pairs(const Recipe& recipe);
  void append_text(std::string& out, std::string_view text, const Recipe& recipe);
  std::string recode(std::string_view text, Recipe::Charset charset);

  const Inspection& inspection_;
  /// With nested text, and whatever body can be read.
  Parameters everything_;
  /// Sorted by name.
  std::vector<Field> fields_;
  std::size_t size_ = 0;
  Transcoder to_gbk_{"UTF-8", "GBK"};
  Transcoder from_gbk_{"GBK", "UTF-8"};
};

}  // namespace saltgate::explain
