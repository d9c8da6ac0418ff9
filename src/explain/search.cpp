#include "explain/search.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <utility>

#include "explain/recipe_writer.hpp"
#include "messages/diagnosis.hpp"
#include "text/encoding.hpp"

namespace saltgate::explain {
namespace {

constexpr std::array<std::size_t, 4> kHashSizes = {16, 20, 32, 64};
constexpr std::size_t kMostLostZeros = 3;

bool is_hash_size(std::size_t size) {
  return std::ranges::find(kHashSizes, size) != kHashSizes.end();
}

/// Takes the URL-safe alphabet too, no padding, and a `+` that a query turned into a space.
std::string lenient_base64(std::string_view text) {
  std::string plain = replace_all(text.substr(0, text.find('=')), "\n", "");
  std::ranges::replace(plain, ' ', '+');
  std::ranges::replace(plain, '-', '+');
  std::ranges::replace(plain, '_', '/');
  std::string buffer(plain.size(), '\0');
  return std::string(decode_base64(plain, buffer).value_or(""));
}

/// A signature's bytes, and what is wrong with the way that they were written.
struct WrittenSignature {
  /// Empty if the text is no hash in any known form.
  Digest bytes;
  std::optional<Mistake> mistake;
};

WrittenSignature read_signature(std::string_view text, bool wants_base64) {
  const Message cure = wants_base64 ? msg::cure_write_base64() : msg::cure_write_hex();
  if (const Digest hex = Digest::from_hex(text); is_hash_size(hex.size)) {
    return {hex,
            wants_base64 ? std::optional(Mistake{"hex", msg::mistake_hex(), cure}) : std::nullopt};
  }
  for (std::size_t zeros = 1; zeros <= kMostLostZeros && !wants_base64; ++zeros) {
    if (const Digest hex = Digest::from_hex(concat(std::string(zeros, '0'), text));
        is_hash_size(hex.size)) {
      return {hex, Mistake{"hex_zeros_lost", msg::mistake_leading_zeros_lost(), cure}};
    }
  }
  const std::string bytes = lenient_base64(text);
  if (const Digest hex = Digest::from_hex(bytes); is_hash_size(hex.size)) {
    return {hex, Mistake{"base64", msg::mistake_hex_in_base64(), cure}};
  }
  if (!is_hash_size(bytes.size())) {
    return {};
  }
  WrittenSignature written{Digest::from_hex(to_hex(bytes))};
  if (!wants_base64) {
    written.mistake = {"base64", msg::mistake_base64(), cure};
  } else if (written.bytes.base64() != replace_all(text, " ", "+")) {
    written.mistake = {"base64", msg::mistake_nonstandard_base64(), cure};
  }
  return written;
}

using Aspect = Change::Aspect;

/// Whether it brings in text on which a change that had no effect may then have one.
bool enables_others(const Change& change) {
  return change.aspect == Aspect::nested || change.aspect == Aspect::sources ||
         change.aspect == Aspect::encoding || change.aspect == Aspect::scheme ||
         change.aspect == Aspect::path;
}

struct Match {
  Recipe recipe;
  std::vector<const Change*> changes;
};

class Search {
 public:
  Search(RecipeWriter& writer, const Digest& wanted, std::size_t most_work)
      : writer_(writer), wanted_(wanted), work_left_(most_work) {}

  [[nodiscard]] bool cut_short() const { return cut_short_; }

  /// Tries no change, then each one, then each pair.
  std::optional<Match> run(const std::vector<Recipe>& accepted,
                           const std::vector<Change>& changes) {
    for (const Recipe& recipe : accepted) {
      const Digest hash = attempt({recipe});
      if (std::ranges::none_of(starts_,
                               [&](const Start& each) { return each.hash.matches(hash); })) {
        starts_.push_back({&recipe, hash});
      }
    }
    for (const Change& change : changes) {
      for (Start& start : starts_) {
        const Digest hash = attempt({*start.recipe, {&change}});
        start.effects.push_back({!hash.matches(start.hash), hash.size == wanted_.size});
      }
    }
    for (const Start& start : starts_) {
      for (std::size_t second = 0; second < changes.size() && !is_over(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
          if (is_worth_trying(start, changes, first, second)) {
            // The later may be a whole formula, which the earlier then amends.
            attempt({*start.recipe, {&changes[second], &changes[first]}});
          }
        }
      }
    }
    return std::move(match_);
  }

 private:
  struct Effect {
    bool changes_hash;
    bool right_size;
  };
  /// An accepted recipe, and what each change alone does to it.
  struct Start {
    const Recipe* recipe;
    Digest hash;
    std::vector<Effect> effects;
  };

  [[nodiscard]] bool is_over() const { return match_ || cut_short_; }

  [[nodiscard]] bool is_worth_trying(const Start& start, const std::vector<Change>& changes,
                                     std::size_t first, std::size_t second) const {
    const Effect one = start.effects[first];
    const Effect other = start.effects[second];
    const bool right_size =
        changes[first].aspect == Aspect::algorithm ? one.right_size : other.right_size;
    return right_size && changes[first].aspect != changes[second].aspect &&
           (one.changes_hash || (other.changes_hash && enables_others(changes[second]))) &&
           (other.changes_hash || (one.changes_hash && enables_others(changes[first])));
  }

  Digest attempt(Match trial) {
    cut_short_ |= !match_ && work_left_ == 0;
    if (is_over()) {
      return {};
    }
    Recipe& recipe = trial.recipe;
    for (const Change* change : trial.changes) {
      change->apply(recipe);
    }
    const std::string text = writer_.string_to_sign(recipe);
    work_left_ -= std::min(work_left_, writer_.size() + text.size());
    const Digest hash = digest(recipe.algorithm, std::array{std::string_view(text)},
                               concat(recipe.secret, recipe.after_secret));
    if (hash.matches(wanted_)) {
      match_ = std::move(trial);
    }
    return hash;
  }

  RecipeWriter& writer_;
  Digest wanted_;
  std::size_t work_left_;
  bool cut_short_ = false;
  std::vector<Start> starts_;
  std::optional<Match> match_;
};

std::string masked(RecipeWriter& writer, Recipe recipe) {
  recipe.secret = kSecretMask;
  return writer.string_to_sign(recipe);
}

std::vector<Recipe> with_each_secret(const std::vector<Recipe>& recipes, const App& app,
                                     Millis now) {
  std::vector<Recipe> keyed;
  for (const Key& key : app.keys) {
    for (const Recipe& recipe : recipes) {
      if (is_usable(key, now)) {
        keyed.emplace_back(recipe).secret = key.secret.reveal();
      }
    }
  }
  return keyed;
}

}  // namespace

void search_recipes(const Inspection& inspection, const Scheme& scheme, const App& app,
                    const Circumstances& circumstances, Diagnosis& diagnosis) {
  Recipes recipes;
  scheme.add_recipes(inspection, app, recipes);
  if (recipes.accepted.empty()) {
    return;
  }
  RecipeWriter writer(inspection);
  diagnosis.algorithm = to_string(recipes.accepted.front().algorithm);
  diagnosis.string_to_sign = masked(writer, recipes.accepted.front());
  if (diagnosis.signature != Finding::unexplained) {
    return;
  }

  const WrittenSignature written = read_signature(inspection.credentials.signature, recipes.base64);
  if (written.bytes.size == 0) {
    diagnosis.notes.emplace_back(msg::note_signature_is_no_hash());
    return;
  }
  const Millis now = circumstances.judged_at();
  const std::vector<Change> changes = known_changes(inspection, recipes, app, now);
  Search search(writer, written.bytes, circumstances.most_work);
  const std::optional<Match> match =
      search.run(with_each_secret(recipes.accepted, app, now), changes);
  if (!match || (match->changes.empty() && !written.mistake)) {
    diagnosis.signature = search.cut_short() ? Finding::cut_short : Finding::unexplained;
    return;
  }
  diagnosis.signature = Finding::explained;
  if (std::string text = masked(writer, match->recipe); text != diagnosis.string_to_sign) {
    diagnosis.client_signed = std::move(text);
  }
  for (const Change* change : match->changes) {
    diagnosis.mistakes.push_back(change->mistake);
  }
  if (written.mistake) {
    diagnosis.mistakes.push_back(*written.mistake);
  }
}

}  // namespace saltgate::explain
